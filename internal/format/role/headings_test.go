package role

import "testing"

func TestACapitalTIsTheTimeOnlyByItself(t *testing.T) {
	if got := FromHeadings([]string{"cfg", "T", "value"}).Time; got != 1 {
		t.Errorf("alone, T leaves the time in column %d", got)
	}
	if got := FromHeadings([]string{"cfg", "T", "t", "value"}).Time; got != 2 {
		t.Errorf("beside t, T leaves the time in column %d", got)
	}
}
