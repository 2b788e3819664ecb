package calibrate

import "testing"

// Few replicas measure a scatter to 15%. Independent rows would make the splitting's error six times too wide.
func TestDerivedErrorsAreNearTheScatter(t *testing.T) {
	for _, kind := range DerivedKinds[:2] {
		estimates, err := kind.Run(1, 24)
		if err != nil {
			t.Fatal(err)
		}
		if c := CoverDerived(estimates); !(c.Width > 0.7 && c.Width < 2 && c.Beyond3 == 0) {
			t.Errorf("%s: got %+v", kind.Name, c)
		}
	}
}
