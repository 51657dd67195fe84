package measure

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
)

// The limits on a query, unless a Server gives others.
const (
	DefaultTimeout     = 30 * time.Second
	DefaultMaxReplyMiB = 128
)

// Server says where Prometheus is and how to be let in. The files are read for
// each query, so a token or certificate that is rotated needs no restart.
type Server struct {
	URL                    string
	CAFile                 string // PEM; the system's CAs if empty
	CertFile, KeyFile      string // PEM, for a client certificate
	TokenFile              string // a bearer token
	Username, PasswordFile string // for basic authentication
	Tenant                 string // sent as X-Scope-OrgID, for Mimir and Cortex

	Timeout     time.Duration
	MaxReplyMiB int64 // after decompression

	// Transport, unless nil, carries the queries in place of the network, as in a simulation.
	Transport http.RoundTripper
}

func (s *Server) validate() error {
	u, err := url.Parse(s.URL)
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return errors.New("--prometheus-url must be an address such as http://prometheus:9090")
	case u.User != nil:
		return errors.New("--prometheus-url must hold no credentials: give --prometheus-username and --prometheus-password-file")
	case (s.CertFile == "") != (s.KeyFile == ""):
		return errors.New("--prometheus-cert-file and --prometheus-key-file go together")
	case (s.Username == "") != (s.PasswordFile == ""):
		return errors.New("--prometheus-username and --prometheus-password-file go together")
	case s.TokenFile != "" && s.Username != "":
		return errors.New("give either --prometheus-token-file or --prometheus-username")
	case u.Scheme == "http" && s.CAFile+s.CertFile != "":
		return errors.New("--prometheus-ca-file and --prometheus-cert-file need an https URL")
	case s.Timeout < 0:
		return errors.New("--prometheus-timeout must be above 0")
	case s.MaxReplyMiB < 0 || s.MaxReplyMiB > 1<<20:
		return errors.New("--prometheus-max-reply-mib must be from 1 to 1048576")
	}
	_, err = s.tlsConfig()
	return errors.Join(err, s.authorize(&http.Request{Header: http.Header{}}))
}

func (s *Server) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if s.CAFile != "" {
		pem, err := os.ReadFile(s.CAFile)
		if err != nil {
			return nil, fmt.Errorf("--prometheus-ca-file: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		found := config.RootCAs.AppendCertsFromPEM(pem)
		if !found {
			return nil, fmt.Errorf("--prometheus-ca-file: %s holds no PEM certificate", s.CAFile)
		}
	}
	if s.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("--prometheus-cert-file: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

func (s *Server) authorize(req *http.Request) error {
	if s.Tenant != "" {
		req.Header.Set("X-Scope-OrgID", s.Tenant)
	}
	switch {
	case s.TokenFile != "":
		token, err := os.ReadFile(s.TokenFile)
		if err != nil {
			return fmt.Errorf("--prometheus-token-file: %w", err)
		}
		req.Header.Set("Authorization", "Bearer "+strings.TrimSpace(string(token)))
	case s.Username != "":
		password, err := os.ReadFile(s.PasswordFile)
		if err != nil {
			return fmt.Errorf("--prometheus-password-file: %w", err)
		}
		req.SetBasicAuth(s.Username, strings.TrimRight(string(password), "\r\n"))
	}
	return nil
}

// fileError is a failure to read one of a Server's files.
type fileError struct{ error }

// transport adds the credentials to a request and limits the size of its reply.
// Queries are minutes apart, so each has a connection of its own.
type transport struct{ Server }

func (t *transport) RoundTrip(req *http.Request) (*http.Response, error) {
	req = req.Clone(req.Context())
	config, err := t.tlsConfig()
	if err := errors.Join(err, t.authorize(req)); err != nil {
		return nil, fileError{err}
	}
	once := t.Transport
	if once == nil {
		once = &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config, DisableKeepAlives: true}
	}
	response, err := once.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	response.Body = &limitedBody{ReadCloser: response.Body, left: t.MaxReplyMiB << 20}
	return response, nil
}

// limitedBody fails where io.LimitReader would end quietly.
type limitedBody struct {
	io.ReadCloser
	left int64
}

func (b *limitedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.left -= int64(n)
	if b.left < 0 {
		return 0, errTooLarge
	}
	return n, err
}
