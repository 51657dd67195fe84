package measure

import (
	"compress/gzip"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const emptyAnswer = `{"status":"success","data":{"resultType":"matrix","result":[]}`

func answering(code int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(code)
		fmt.Fprint(w, body)
	}
}

func rangeOf(t *testing.T, s Server) *Fault {
	t.Helper()
	client, err := NewClient(s)
	if err != nil {
		t.Fatal(err)
	}
	_, fault := client.Range(t.Context(), "up", grid)
	return fault
}

func TestEachFailureHasItsReason(t *testing.T) {
	bomb := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		packed := gzip.NewWriter(w)
		fmt.Fprint(packed, strings.Repeat(" ", 2<<20), emptyAnswer, "}")
		_ = packed.Close()
	}
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		reason  Reason
		says    string
	}{
		"well":       {answering(200, emptyAnswer+"}"), "", ""},
		"a hint":     {answering(200, emptyAnswer+`,"warnings":["PromQL info: metric might not be a counter"]}`), "", ""},
		"a warning":  {answering(200, emptyAnswer+`,"warnings":["a store is away"]}`), QueryWarning, "a store is away"},
		"an error":   {answering(400, `{"status":"error","errorType":"bad_data","error":"parse error"}`), QueryFailed, "parse error"},
		"not let in": {answering(401, ""), QueryFailed, "401"},
		"broken":     {answering(503, ""), QueryFailed, "503"},
		"a web page": {answering(200, "<html>"), QueryFailed, "--prometheus-url"},
		"a vector":   {answering(200, `{"status":"success","data":{"resultType":"vector","result":[]}}`), QueryFailed, "not a list"},
		"a redirect": {http.RedirectHandler("/elsewhere", http.StatusFound).ServeHTTP, QueryFailed, ""},
		"too large":  {bomb, ReplyTooLarge, "1 MiB"},
		"cut off":    {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, Unreachable, "cannot be reached"},
	} {
		server := httptest.NewServer(c.handler)
		fault := rangeOf(t, Server{URL: server.URL, MaxReplyMiB: 1})
		server.Close()
		if fault == nil {
			fault = &Fault{}
		}
		if fault.Reason != c.reason || !strings.Contains(fault.Message, c.says) || strings.Contains(fault.Message, "127.0.0.1") {
			t.Errorf("%s: %s: %v", name, fault.Reason, fault)
		}
	}
}

func TestASlowServerTimesOut(t *testing.T) {
	done := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-done }))
	defer server.Close()
	defer close(done)
	if fault := rangeOf(t, Server{URL: server.URL, Timeout: 50 * time.Millisecond}); fault == nil || fault.Reason != TimedOut {
		t.Errorf("got %v", fault)
	}
}

func TestTheCAAndARotatedTokenAreUsed(t *testing.T) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer new" || r.Header.Get("X-Scope-OrgID") != "core" {
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprint(w, emptyAnswer, "}")
	}))
	defer server.Close()
	folder := t.TempDir()
	write := func(name string, content []byte) string {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(folder, name)
	}
	if fault := rangeOf(t, Server{URL: server.URL}); fault == nil || !strings.Contains(fault.Message, "not trusted") {
		t.Errorf("with no CA: %v", fault)
	}
	ca := write("ca", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	client, err := NewClient(Server{URL: server.URL, CAFile: ca, TokenFile: write("token", []byte("old\n")), Tenant: "core"})
	if err != nil {
		t.Fatal(err)
	}
	_, before := client.Range(t.Context(), "up", grid)
	write("token", []byte("new\n"))
	if _, after := client.Range(t.Context(), "up", grid); before == nil || after != nil {
		t.Errorf("with the old token: %v; with the new: %v", before, after)
	}
}

func TestFaultySettingsAreRefused(t *testing.T) {
	const url = "https://localhost"
	for want, s := range map[string]Server{
		"must be an address":      {URL: "localhost:9090"},
		"no credentials":          {URL: "http://me:secret@localhost"},
		"go together":             {URL: url, Username: "me"},
		"need an https URL":       {URL: "http://localhost", CAFile: "ca"},
		"--prometheus-token-file": {URL: url, TokenFile: "absent"},
		"no PEM certificate":      {URL: url, CAFile: "client.go"},
	} {
		if _, err := NewClient(s); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
