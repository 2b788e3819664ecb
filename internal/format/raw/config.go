package raw

import (
	"cmp"
	"strconv"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/lazy"
)

// Config identifies a configuration: its replica, and its number within that.
type Config struct {
	Replica string
	Number  float64
}

var lastNumber = lazy.Regexp(`(?s)^(.*?)(\d+)(\D*)$`)

// ParseConfig takes a label's last number for the configuration's, and the rest for its replica.
func ParseConfig(label string) Config {
	if number, err := strconv.ParseUint(label, 10, 53); err == nil {
		return Config{Number: float64(number)}
	}
	parts := lastNumber().FindStringSubmatch(label)
	if parts == nil {
		return Config{Replica: label}
	}
	number, _ := strconv.ParseFloat(parts[2], 64)
	return Config{Replica: parts[1] + parts[3], Number: number}
}

// Compare orders configurations by replica, and then by number.
func (c Config) Compare(other Config) int {
	if c.Replica == other.Replica {
		return cmp.Compare(c.Number, other.Number)
	}
	return cmp.Or(numeral.Compare(c.Replica, other.Replica), cmp.Compare(c.Replica, other.Replica))
}

func (c Config) String() string { return c.Replica + strconv.FormatFloat(c.Number, 'f', -1, 64) }
