package interpret

import (
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/role"
)

// reading is how a table is to be read.
type reading struct {
	role.Columns
	layout string
	// values are the columns that hold measurements. In a matrix, times gives each one's time;
	// without them a row's values run from values[0] to its end.
	values, times []int
	// imaginary has a column for each of the values where those are kept, and errors holds the
	// columns of a function's errors. parts has the column that says re or im, if there is one.
	imaginary, errors, parts []int
	// named says that each column of values is a correlator, named by its heading.
	named bool
	// prefixed says that the tags are indices, which follow the data set's name.
	prefixed bool
	// block says that the table is nothing but values, in columns that are all correlators.
	block bool
	// indexed says that the numbers showed a column to be a tag.
	indexed bool
	// points says that the times are those of a function, and unit is their step if they are not whole.
	points bool
	unit   float64
	// stated holds the roles that --columns gave.
	stated role.List
	// guessedConfigs says that only the numbers showed which column counts the configurations, and
	// guessedTimes that nothing gives the time of a matrix's columns.
	guessedConfigs, guessedTimes bool
}

// roles returns the role of each column.
func (p reading) roles(t table) role.List {
	if p.stated != nil {
		return p.stated
	}
	roles := slices.Repeat(role.List{role.Ignored}, len(t.Head[0].Kinds))
	assign := func(given role.Role, columns ...int) {
		for _, column := range columns {
			if column >= 0 && column < len(roles) {
				roles[column] = given
			}
		}
	}
	switch p.layout {
	case layoutGvar, layoutMatrix, layoutTransposed:
		if assign(role.Value, p.values...); p.times == nil {
			assign(role.Value, upTo(len(roles))[min(p.values[0], len(roles)):]...)
		}
	case layoutMeans:
		assign(role.Error, p.Error)
		if p.Error < 0 {
			assign(role.Error, p.values...)
		}
		assign(role.Value, p.values[0])
	default:
		assign(role.Imaginary, p.Imaginary)
		assign(role.Error, p.Error)
		if assign(role.Value, p.values[0]); p.named || p.Time < 0 && p.layout == "" {
			assign(role.Value, p.values...)
		}
	}
	assign(role.Time, p.Time)
	assign(role.Config, p.Configs...)
	assign(role.Average, p.Sources...)
	for _, column := range p.Tags {
		assign("", column)
		if column < len(t.Headings) && role.IsLabelWord(t.Headings[column]) {
			assign(role.Role(t.Headings[column]), column)
		}
	}
	return roles.Labelled()
}

// flag writes the --columns that states the reading.
func (p reading) flag(t table) string {
	roles := p.roles(t)
	for p.Time < 0 && len(roles) > 1 && roles[len(roles)-1] == role.Value && roles[len(roles)-2] == role.Value {
		roles = roles[:len(roles)-1]
	}
	return "--columns " + roles.String()
}

// twoValues writes the flag that reads both columns of values.
func (p reading) twoValues(t table) string {
	if p.Time < 0 {
		return "--axes t,i"
	}
	return p.flag(t)
}

// why gives the reason for a column's role.
func (p reading) why(t table, given role.Role, column int) string {
	switch {
	case p.stated != nil:
		return "given by --columns"
	case given == role.Ignored:
		return "it is not needed"
	case given == role.Value && p.layout == layoutTransposed:
		return "the values decay down the rows, so each column is a configuration"
	case given == role.Value && (p.layout == layoutMatrix || p.layout == layoutGvar):
		return "each row is a configuration, and each column a time"
	case given == role.Config && p.guessedConfigs:
		return "it holds whole numbers, along which the values only scatter"
	case column < len(t.Headings) && t.Headings[column] != "" && !given.IsLabel():
		return "its heading, " + t.Headings[column]
	case given == role.Time:
		return "it holds whole numbers, along which the values change most"
	case given == role.Value:
		return "it is the first column of measurements"
	case given == role.Error:
		return "it is never negative, and no time repeats"
	case given == role.Config:
		return "it counts the rows"
	}
	return "it tells correlators apart"
}

// guess holds the flags that would state what the reading takes for granted.
func (r *Interpreter) guess(t table, p reading) *gather.Guess {
	var g gather.Guess
	bare := p.Time < 0 && p.Configs == nil && len(p.Tags) < 2 && t.Headings == nil
	switch {
	case p.stated != nil:
		return nil
	case p.layout == layoutTransposed:
		if bare {
			g.Rows = "--axes t,cfg"
		}
	case bare && (len(t.Head) == 1 || p.layout == layoutColumns && len(t.Head[0].Kinds) == 1):
		g = gather.Guess{Columns: "--axes t", Pairs: "--axes t,reim"}
	case bare && p.layout != layoutColumns:
		g = gather.Guess{Rows: "--axes cfg,t", Swapped: "--axes t,cfg", Columns: "--axes cfg,t", Pairs: "--axes cfg,t,reim"}
	case p.guessedTimes:
		g.Columns = p.flag(t)
		g.Pairs = strings.TrimSuffix(g.Columns, string(role.Value)) + string(role.ReIm)
	case p.guessedConfigs, p.Configs == nil && p.layout == layoutColumns:
		g.Rows = p.flag(t)
	}
	if r.opts.Layout != "" {
		g.Rows = ""
	}
	return &g
}
