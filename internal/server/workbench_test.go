package server

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/xylem-mediator/xylem"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

var screenshots = flag.String("screenshots", "", "the folder in which TestWorkbench saves a light and a dark picture of each flow")

// patience is how long the page may take to get where it should.
const patience = time.Minute

// TestWorkbench drives the page in headless Chromium, which can reach loopback only.
func TestWorkbench(t *testing.T) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("disable-component-update", true))
	ctx, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	defer closeBrowser()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()
	for name, flow := range map[string]func(*page){
		"exploring": exploring, "editing": editing, "results": results, "plan": planning,
		"paging": paging, "saving": saving, "watching": watching, "empty and locked": emptyAndLocked,
	} {
		t.Run(name, func(t *testing.T) {
			p := &page{t: t, ctx: ctx}
			flow(p)
			p.until(`((o) => (o.observe(), o.takeRecords().length === 0))(new ReportingObserver(() => {}, {types: ["csp-violation"], buffered: true}))`)
			// Leaving the page closes its connections, which a shutdown would wait for.
			p.do(chromedp.Navigate("about:blank"))
		})
	}
}

func exploring(p *page) {
	p.open(startLab(p.t, nil))
	p.sees("#editor", `doc("PatientGel")`)
	p.click(`[aria-label=Patients] .arrow`)
	p.click(`[aria-label=Patients] [aria-label=sex] .label`)
	p.click(`[aria-label=Patients] [aria-label=name] .label`)
	p.until(`document.querySelector(".cm-content").textContent === 'doc("lab/Patients")/Patients/tuple/name'`)
	p.run()
	p.sees("#output", "<name>Kang</name>")

	// The same by keyboard: down to the first view, unfold it, down to its root, and insert that.
	p.setQuery("")
	p.do(chromedp.Focus(chromedp.CSS(`[aria-label=Views]`)), chromedp.KeyEvent(kb.ArrowDown+kb.ArrowRight))
	p.sees("#tree", "@ID")
	p.do(chromedp.KeyEvent(kb.ArrowDown + kb.ArrowDown + kb.Enter))
	p.sees("#editor", `doc("PatientGel")/PatientGel/Patient`)
	p.run()
	p.sees("#output", "<Name>Okafor</Name>")
	p.picture("exploring")
}

func editing(p *page) {
	p.open(startLab(p.t, nil))
	p.setQuery(`for $p in doc("PatientGel")//Patient return $p/Spots`)
	p.sees("#editor .keyword", "for")
	p.do(chromedp.KeyEvent("//"))
	p.sees(".cm-tooltip-autocomplete", "NormalQty")
	p.picture("completing")

	p.setQuery("for $n in (1, 2)\nretrun $n")
	p.sees(".cm-lintRange-error", "retrun")
	p.run()
	p.sees("#output [role=alert]", "XPST0003")
	p.picture("error")

	p.setQuery(`count(doc("StrongSpots")//Spot)`)
	p.click("#variables [name=least]")
	p.do(chromedp.KeyEvent("1000"))
	p.run()
	p.until(`document.querySelector("#output pre")?.textContent === "1"`)
}

func results(p *page) {
	p.open(startLab(p.t, nil))
	const markup = `<img src=x onerror=alert(1)>`
	p.setQuery(`for $n in 1 to 250 return <r n="{$n}"><a>{"` + markup + `"}</a><b>=1,"{$n}"</b></r>`)
	p.run()
	p.sees("#output", "&lt;img")
	p.click("[data-name=table]")
	p.sees("#output tbody", markup+`=1,"1"`)
	p.until(`!document.querySelector("#output img")`)
	p.click("#next-page")
	p.sees("#output footer", "101–200 of 250 rows")
	p.click("#theme")
	p.until(`getComputedStyle(document.body).backgroundColor === "rgb(22, 25, 28)"`)
	p.picture("table")

	folder := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	p.check(err)
	p.setQuery("1 to 3")
	p.click("#download")
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		if text, err := os.ReadFile(filepath.Join(folder, "result.xml")); string(text) == "1\n2\n3\n" {
			return
		} else if time.Now().After(deadline) {
			p.t.Fatalf("the download is %q, %v", text, err)
		}
	}
}

func paging(p *page) {
	p.open(startLab(p.t, nil))
	p.setQuery(`let $long := string-join(1 to 400) for $n in 1 to 2500 return <r><n>row {$n}.</n><text>{$long}</text></r>`)
	p.click("[data-name=table]")
	p.run()
	p.sees("#output footer", "1–100 of more than")
	p.picture("paging")
	p.click("#page-number")
	p.do(chromedp.KeyEvent("a", chromedp.KeyModifiers(chromedp.ModifierCtrl)), chromedp.KeyEvent("99"+kb.Enter))
	p.sees("#output footer", "2,401–2,500 of 2,500 rows")
	p.sees("#output tbody tr:last-child", "2500row 2500.")
}

func planning(p *page) {
	p.open(startLab(p.t, nil))
	p.click(`[aria-label=PatientGel] .arrow`)
	p.setQuery(`for $p in doc("PatientGel")/PatientGel/Patient
where contains($p/Name, "Park")
return <Result>{$p/Name, $p/Spots}</Result>`)
	p.click("[data-name=plan]")
	p.sees("#status", "Not run yet")
	p.sees(".step", `FROM "Patients"`)
	p.run()
	p.sees(".step .cost", "1 row · 1 run")
	p.until(`document.querySelectorAll(".plan path").length === document.querySelectorAll(".step").length`)
	p.picture("plan")
}

func saving(p *page) {
	l := startLab(p.t, func(_ *xylem.Config, c *Config) { c.Writable = true })
	p.open(l)
	p.setQuery(`<Names>{doc("lab/Patients")//name}</Names>`)
	p.click("#save")
	p.do(chromedp.KeyEvent("Names" + kb.Enter))
	p.sees("#tree", "Names")
	l.want(l.ask("GET /v1/views/Names", ""), 200, "<name>Kang</name>")

	p.setQuery(`<None/>`)
	p.click("#save")
	p.click("#save-confirm")
	p.sees("#save-problem", "already")
	p.picture("saving")
	p.click("#save-confirm")
	p.until(`!document.querySelector("dialog[open]")`)
	l.want(l.ask("GET /v1/views/Names", ""), 200, "<None/>")
}

func watching(p *page) {
	l := startLab(p.t, nil)
	l.makeHistory("UPDATE Gelspots SET quantity = 650 WHERE id = 1002",
		"INSERT INTO Spots VALUES ('P04', 1001, 60); UPDATE Patients SET name = 'Okafor <b>Eze</b>' WHERE id = 'P03'")
	p.open(l)
	p.do(chromedp.Focus(chromedp.CSS("[data-name=query]")), chromedp.KeyEvent(kb.ArrowRight))
	p.sees(".timeline", "Version 3")
	p.sees(".sides", "Eze")
	p.until(`!document.querySelector(".sides b")`)
	p.picture("watching")
	p.click(".timeline li:nth-child(2) button")
	p.sees(".sides del", "500")
	p.sees(".sides ins", "650")
}

func emptyAndLocked(p *page) {
	l := startLab(p.t, func(access *xylem.Config, c *Config) { access.Catalog, c.Token = "", "sesame" })
	p.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(l.url))
	p.click("#token")
	p.do(chromedp.KeyEvent("sesame" + kb.Enter))
	p.sees("#tree", "--source lab=lab.db")
	p.until(`document.querySelector("#save").disabled`)
	p.until(`performance.getEntriesByType("resource").every((entry) => entry.name.startsWith(location.origin))`)
	p.picture("empty")
}

// page is the browser's tab, with the verbs that the flows are written in.
type page struct {
	t   *testing.T
	ctx context.Context
}

func (p *page) check(err error) {
	p.t.Helper()
	if err != nil {
		p.picture("failure-" + filepath.Base(p.t.Name()))
		p.t.Fatal(err)
	}
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	p.check(chromedp.Do(p.ctx, steps...))
}

func (p *page) until(condition string) {
	p.t.Helper()
	_, err := chromedp.Run(p.ctx, chromedp.Poll[bool]("Boolean("+condition+")",
		chromedp.WithPollingInterval(20*time.Millisecond), chromedp.WithPollingTimeout(patience)))
	if err != nil {
		p.check(fmt.Errorf("%s: %w", condition, err))
	}
}

func (p *page) sees(selector, text string) {
	p.t.Helper()
	p.until(fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, text))
}

func (p *page) click(selector string) {
	p.t.Helper()
	p.until(fmt.Sprintf("document.querySelector(%q)?.checkVisibility()", selector))
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p *page) open(l *lab) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(l.url))
	p.sees("#tree", "Gelspots")
}

// setQuery pastes a text over all of the editor's.
func (p *page) setQuery(text string) {
	p.t.Helper()
	p.click(".cm-content")
	p.do(chromedp.KeyEvent("a", chromedp.KeyModifiers(chromedp.ModifierCtrl)), chromedp.KeyEvent(kb.Backspace))
	_, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool](fmt.Sprintf(`{
		const clipboardData = new DataTransfer();
		clipboardData.setData("text/plain", %q);
		document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
	}`, text)))
	p.check(err)
}

func (p *page) run() {
	p.t.Helper()
	p.do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(chromedp.ModifierCtrl)))
}

func (p *page) picture(name string) {
	if *screenshots == "" {
		return
	}
	for _, theme := range []string{"dark", "light"} {
		_, themeErr := chromedp.Run(p.ctx, chromedp.Evaluate[string](fmt.Sprintf("document.documentElement.dataset.theme = %q", theme)))
		image, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		if err = cmp.Or(themeErr, err); err == nil {
			err = os.WriteFile(filepath.Join(*screenshots, name+"-"+theme+".png"), image, 0o600)
		}
		if err != nil {
			p.t.Error(err)
		}
	}
}
