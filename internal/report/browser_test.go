//go:build integration

package report

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/list"
)

const markupName, formulaName = "<script>alert(1)</script>", "=1+1"

// realReport fits four synthetic correlators, each as a channel, with the built program.
func realReport(t *testing.T) (url string) {
	t.Helper()
	evofit, dir := filepath.Join("..", "..", "bin", "evofit"), t.TempDir()
	var data strings.Builder
	for i, name := range []string{"b10", markupName, "b9", formulaName} {
		text, err := exec.Command(evofit, "synth", []string{"pion", "rho", "tower", "staggered"}[i]).Output()
		must(t, err)
		for line := range strings.Lines(string(text)) {
			if tag, values, _ := strings.Cut(line, " "); !strings.HasPrefix(tag, "#") {
				data.WriteString(name + " " + values)
			}
		}
	}
	must(t, os.WriteFile(filepath.Join(dir, "data.txt"), []byte(data.String()), 0o600))
	fitting := exec.Command(evofit, "fit", filepath.Join(dir, "data.txt"), "--each", "--bootstrap", "100", "--out", filepath.Join(dir, "out"))
	if output, err := fitting.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return "file://" + filepath.Join(dir, "out", folder.Page)
}

// openInBrowser fails the test if the page writes to the console, opens a dialog or asks for
// anything but itself and the given parts.
func openInBrowser(t *testing.T, url string, parts ...string) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	offline := chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND")
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.NoSandbox, offline)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	var lock sync.Mutex
	var requests []string
	var complaints []any
	must(t, chromedp.Listen(ctx, func(event any) {
		lock.Lock()
		defer lock.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(e.Request.URL, "data:") {
				requests = append(requests, e.Request.URL)
			}
		case *cdplog.EventEntryAdded:
			complaints = append(complaints, e.Entry.Text)
		case *runtime.EventExceptionThrown:
			complaints = append(complaints, e.ExceptionDetails.Exception)
		case *runtime.EventConsoleAPICalled, *cdppage.EventJavascriptDialogOpening:
			complaints = append(complaints, e)
		}
	}))
	t.Cleanup(func() {
		lock.Lock()
		defer lock.Unlock()
		want := list.Map(parts, func(part string) string { return strings.TrimSuffix(url, folder.Page) + folder.Parts + "/" + part })
		if !slices.Equal(requests, append([]string{url}, want...)) || len(complaints) > 0 {
			t.Errorf("the page asked for %q, and complained %+v", requests, complaints)
		}
	})
	must(t, chromedp.Do(ctx, chromedp.Navigate(url)))
	return ctx
}

func textsOf(ctx context.Context, t *testing.T, selector string) []string {
	t.Helper()
	texts, err := chromedp.Run(ctx, chromedp.Evaluate[[]string]("[...document.querySelectorAll('"+selector+"')].map(e => e.textContent)"))
	must(t, err)
	return texts
}

func TestDispersionInABrowser(t *testing.T) {
	evofit, dir := filepath.Join("..", "..", "bin", "evofit"), t.TempDir()
	data := filepath.Join(dir, "momenta.txt")
	must(t, exec.Command(evofit, "synth", "momenta", "--out", data).Run())
	must(t, exec.Command(evofit, "fit", data, "--each", "--bootstrap", "50", "--dispersion", "pi_p{n2}", "--extent", "32", "--out", dir).Run())
	ctx := openInBrowser(t, "file://"+filepath.Join(dir, folder.Page))
	if drawn := textsOf(ctx, t, "#derived figure"); len(drawn) != 2 {
		t.Errorf("the dispersion has the plots %q; want its line and its residuals", drawn)
	}
}

func TestPageInABrowser(t *testing.T) {
	ctx := openInBrowser(t, realReport(t))
	click := func(xpath string) { must(t, chromedp.Do(ctx, chromedp.Click(xpath))) }
	column := func(n string) []string { return textsOf(ctx, t, ".sortable td:nth-child("+n+")") }

	click(`//th/button[.="channel"]`)
	if got, want := column("1"), []string{markupName, formulaName, "b9", "b10"}; !slices.Equal(got, want) {
		t.Errorf("sorted by name: %q, want %q", got, want)
	}
	click(`//th/button[.="E0"]`)
	ascending := column("5")
	click(`//th/button[.="E0"]`)
	descending := column("5")
	slices.Reverse(descending)
	if !slices.IsSorted(ascending) || !slices.Equal(ascending, descending) || ascending[0] == ascending[3] {
		t.Errorf("sorted by energy: %q, and back to front %q", ascending, descending)
	}

	if drawn := textsOf(ctx, t, ".channel figure"); len(drawn) > 0 {
		t.Errorf("%d figures were drawn before their channel was opened", len(drawn))
	}
	click(`//td/a[.="` + markupName + `"]`)
	must(t, chromedp.Do(ctx, chromedp.WaitVisible(`//details[@open]//figure`)))
	if opened := textsOf(ctx, t, ".channel[open] > summary b"); !slices.Equal(opened, []string{markupName}) {
		t.Errorf("the open channels are %q", opened)
	}
	labels := textsOf(ctx, t, ".channel[open] figure text, .channel[open] figcaption b")
	for _, want := range []string{markupName, "effective mass", "(data − fit)/σ", "tmin", "weight", "generation", "island", "resamples"} {
		if !slices.Contains(labels, want) {
			t.Errorf("no figure is labelled %q", want)
		}
	}

	click(`//summary/b[.="` + formulaName + `"]`)
	must(t, chromedp.Do(ctx, chromedp.WaitVisible(`//figcaption/b[.="`+formulaName+`"]`)))
}

func TestACampaignInABrowser(t *testing.T) {
	dir, fits := t.TempDir(), campaign(10000)
	fits[9000].Name = markupName
	written(t, Options{Dir: dir}, fits...)
	began := time.Now()
	ctx := openInBrowser(t, "file://"+filepath.Join(dir, folder.Page), "channels-562.js", "plots.js")
	shown := func() []string { return textsOf(ctx, t, "#overview tr.shown a") }
	t.Logf("%d bytes, open after %v", len(contentOf(t, dir, folder.Page)), time.Since(began))

	must(t, chromedp.Do(ctx, chromedp.Click(`//th/button[.="status"]`), chromedp.Click(`//th/button[.="status"]`), chromedp.Click(`//button[@id="more-rows"]`)))
	if names := shown(); len(names) != 600 || names[0] != fits[9999].Name {
		t.Errorf("%d rows are shown, the first of them %q", len(names), names[:min(1, len(names))])
	}
	must(t, chromedp.Do(ctx, chromedp.SendKeys(`//input[@id="filter"]`, "alert")))
	if names := shown(); !slices.Equal(names, []string{markupName}) {
		t.Fatalf("the filter leaves %d rows", len(names))
	}
	must(t, chromedp.Do(ctx, chromedp.Click(`//tr[@class="shown"]//a`), chromedp.WaitVisible(`//details[@open]//figure`)))
	if opened := textsOf(ctx, t, ".channel > summary b"); !slices.Equal(opened, []string{markupName}) {
		t.Errorf("the loaded channels are %q", opened)
	}
	must(t, chromedp.Do(ctx, chromedp.Click(`//details[@id="plots"]/summary`), chromedp.WaitVisible(`//figcaption/b[.="Quality of the fits"]`)))
}
