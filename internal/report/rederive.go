package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/notation"
)

// Derive evaluates the document's own formulas and those added to them, from the samples in dir. With none
// added, it does so only if the document's scale enters them. It writes nothing.
func (d *Document) Derive(dir string, added derive.Request) error {
	request := d.Provenance.With(added)
	switch {
	case request.Empty() && added.Empty():
		return nil
	case d.Kind != kindFit:
		return errors.New("--derive and --dispersion need the result of 'evofit fit'; this is a continuous spectrum")
	case d.gathered:
		return errors.New("--derive and --dispersion need a run that has finished; give them to 'evofit fit', which goes on from the checkpoint")
	}
	fits := channelsOf[*Fit](d)
	channels := make([]derive.Channel, len(fits))
	for i, f := range fits {
		channels[i] = derive.Describe(&f.Result)
		channels[i].Ensembles = d.Provenance.Channels[i].Ensembles
	}
	plan, err := derive.NewPlan(request, channels, derive.Options{Seed: d.Seed, Spacing: d.Scale.Inverse()})
	if err != nil || added.Empty() && !plan.UsesSpacing() {
		return err
	}
	for i, stem := range folder.Stems(d.names()) { // Load does not vouch for the stored stems.
		result, path := fits[i].Result, filepath.Join(dir, folder.Samples, stem+".npz")
		if plan.Needs(i) && len(result.States) > 0 {
			if result.Samples, err = fits[i].readSamples(path); err != nil {
				return fmt.Errorf("formulas need the samples of channel %q, in %s (%w); name the whole --out folder, or run the fit again to restore them",
					result.Name, path, err)
			}
		}
		plan.Add(i, &result)
	}
	d.derivedSamples = d.setDerived(plan.Request(), plan.Finish())
	return nil
}

// SaveDerived puts what Derive made into the result file at path, and its samples beside it. The file's
// channels and its run stay as they are, even if a later release wrote them.
func (d *Document) SaveDerived(path string) error {
	var stored struct {
		Format   int             `json:"format"`
		Kind     string          `json:"kind"`
		Seed     uint64          `json:"seed"`
		Scale    *notation.Scale `json:"scale,omitempty"`
		Channels json.RawMessage `json:"channels"`
		derive.Results
		Provenance struct {
			Version  string          `json:"version"`
			DataHash string          `json:"data_sha256"`
			Channels json.RawMessage `json:"channels"`
			derive.Request
		} `json:"provenance"`
		Run json.RawMessage `json:"run"`
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, &stored); err != nil {
		return fmt.Errorf("%s: %w", path, damaged(err))
	}
	stored.Scale, stored.Results, stored.Provenance.Request = d.Scale, d.Results, d.Provenance.Request
	out, err := folder.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	if err := writeDerivedSamples(out, d.derivedSamples); err != nil {
		return err
	}
	err = out.WriteResult(func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(stored)
	})
	if err != nil {
		return err
	}
	return out.Remove(d.outdatedDerivedFiles()...)
}

func (d *Document) outdatedDerivedFiles() (names []string) {
	if len(d.Derived) == 0 {
		names = append(names, "derived.csv", "derived.tex")
	}
	if len(d.derivedSamples) == 0 {
		names = append(names, folder.DerivedSamples)
	}
	return names
}

// StoredRequest returns what the result in dir derives, as far as it can be read. A campaign's result is
// large, so it is opened only if there are derived samples beside it.
func StoredRequest(dir string) derive.Request {
	var stored struct {
		Provenance derive.Request `json:"provenance"`
	}
	if _, err := os.Stat(filepath.Join(dir, folder.DerivedSamples)); err == nil {
		text, _ := os.ReadFile(filepath.Join(dir, ResultFile))
		_ = json.Unmarshal(text, &stored)
	}
	return stored.Provenance
}
