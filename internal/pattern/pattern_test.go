package pattern

import (
	"fmt"
	"testing"
)

func TestPatterns(t *testing.T) {
	for _, test := range []struct{ pattern, name, want string }{
		{"pi*", "pion/p0", "map[]"},
		{"pi", "pion", ""},
		{"V.0?", "Vx01", ""},
		{"c[!0-3]", "c4", "map[]"},
		{"c[0,1]", "c[0,1]", "map[]"},
		{"c(1)+[", "c(1)+[", "map[]"},
		{"{pi,rho*}_x", "rho2_x", "map[]"},
		{"{m}.{i}{j}", "1s0.gd", "map[i:g j:d m:1s0]"},
		{"V.{i}{i}", "V.11", "map[i:1]"},
		{"V.{i}{i}", "V.10", ""},
		{"caf\u00e9?", "cafe\u0301π", "map[]"},
	} {
		got := ""
		p, err := Compile(test.pattern)
		if err != nil {
			t.Fatal(err)
		}
		if found, ok := p.Match(test.name); ok {
			got = fmt.Sprint(found)
		}
		if got != test.want {
			t.Errorf("%q on %q gave %q, want %q", test.pattern, test.name, got, test.want)
		}
	}
}
