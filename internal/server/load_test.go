package server

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/example"
)

var loadTime = flag.Duration("load", time.Second, "how long TestLoad runs")

const (
	loadClients  = 64
	loadPatients = 20_000
	spotsEach    = 3
)

// TestLoad looks patients up through a view on a view, and checks every answer. With -v it logs what it measured.
func TestLoad(t *testing.T) {
	l := startLab(t, nil)
	l.check(example.Exec(t.Context(), l.dir, fmt.Sprintf(`
		CREATE TEMP TABLE n AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < %[1]d * %[2]d) SELECT i FROM n;
		INSERT INTO Patients SELECT 'L' || i, 'Name ' || i, 'F' FROM n WHERE i < %[1]d;
		INSERT INTO Gelspots SELECT 10000 + i, i, NULL, 2 * i FROM n;
		INSERT INTO Spots SELECT 'L' || (i / %[2]d), 10000 + i, 3 * i FROM n;
		ANALYZE`, loadPatients, spotsEach)))
	l.write("views/One.xq", `declare variable $id as xs:string external; <One>{doc("PatientGel")/PatientGel/Patient[@ID = $id]}</One>`)
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: loadClients}}
	defer client.CloseIdleConnections()

	// Memory is compared between rounds, when no request is under way.
	const rounds = 4
	var heaps []float64
	var latencies []time.Duration
	began := time.Now()
	for round := range rounds {
		latencies = append(latencies, l.loadRound(client, round, *loadTime/rounds)...)
		runtime.GC()
		runtime.GC()
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		heaps = append(heaps, float64(int(memory.HeapAlloc)-8*cap(latencies))/(1<<20))
	}
	if growth := heaps[rounds-1] - heaps[0]; growth > 8 {
		t.Errorf("the heap grew by %.1f MB", growth)
	}
	slices.Sort(latencies)
	t.Logf("%d clients, %d lookups, %.0f a second; latency: median %v, 99th percentile %v; live heap after each round: %.1f MB",
		loadClients, len(latencies), float64(len(latencies))/time.Since(began).Seconds(),
		latencies[len(latencies)/2], latencies[len(latencies)*99/100], heaps)
}

func (l *lab) loadRound(client *http.Client, round int, length time.Duration) []time.Duration {
	end := time.Now().Add(length)
	latencies := make([][]time.Duration, loadClients)
	var clients sync.WaitGroup
	for c := range loadClients {
		clients.Go(func() {
			random := rand.New(rand.NewPCG(uint64(round), uint64(c)))
			for more := true; more; more = time.Now().Before(end) && !l.t.Failed() {
				began := time.Now()
				if err := l.lookUp(client, random.IntN(loadPatients)); err != nil {
					l.t.Error(err)
				}
				latencies[c] = append(latencies[c], time.Since(began))
			}
		})
	}
	clients.Wait()
	return slices.Concat(latencies...)
}

func (l *lab) lookUp(client *http.Client, patient int) error {
	response, err := client.Get(fmt.Sprintf("%s/v1/views/One?id=L%d", l.url, patient))
	if err != nil {
		return err
	}
	defer response.Body.Close()
	got, err := io.ReadAll(response.Body)
	var want strings.Builder
	fmt.Fprintf(&want, `<One><Patient ID="L%d"><Name>Name %[1]d</Name><Spots>`, patient)
	for i := patient * spotsEach; i < (patient+1)*spotsEach; i++ {
		fmt.Fprintf(&want, "<GelSpot><SSPno>%d</SSPno><Quantity>%d</Quantity><NormalQty>%d</NormalQty></GelSpot>", i, 2*i, 3*i)
	}
	if want.WriteString("</Spots></Patient></One>\n"); err == nil && string(got) != want.String() {
		err = fmt.Errorf("patient %d: got %s", patient, got)
	}
	return err
}
