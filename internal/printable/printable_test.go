package printable

import "testing"

func TestControlCharactersAreSpelledOut(t *testing.T) {
	const text = "π's\x1b[2J\u202e\tχ²\n"
	if got, want := Line(text), `π's\x1b[2J\u202e\tχ²\n`; got != want {
		t.Errorf("Line gave %q, want %q", got, want)
	}
	if got, want := Message(text), `π's\x1b[2J\u202e`+"\tχ²\n"; got != want {
		t.Errorf("Message gave %q, want %q", got, want)
	}
}
