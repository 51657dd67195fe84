package session

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
)

// LoadTLS returns a configuration under which both ends prove who they are. The
// PEM files are read again for each handshake, so renewing them needs no restart.
func LoadTLS(certFile, keyFile, caFile string) (*tls.Config, error) {
	load := func(*tls.ClientHelloInfo) (*tls.Config, error) {
		pair, err := tls.LoadX509KeyPair(certFile, keyFile)
		if err != nil {
			return nil, fmt.Errorf("loading the certificate %s and its key: %w", certFile, err)
		}
		pem, err := os.ReadFile(caFile)
		if err != nil {
			return nil, fmt.Errorf("loading the routers' CA: %w", err)
		}
		authorities := x509.NewCertPool()
		if !authorities.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("loading the routers' CA: %s holds no certificate", caFile)
		}
		return &tls.Config{
			MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{pair}, SessionTicketsDisabled: true,
			ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: authorities,
		}, nil
	}
	if _, err := load(nil); err != nil {
		return nil, err
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: load}, nil
}

// checkAddress keeps a certificate that names addresses from being used at any other.
func checkAddress(conn *tls.Conn) error {
	chain := conn.ConnectionState().PeerCertificates
	peer, isTCP := conn.RemoteAddr().(*net.TCPAddr)
	if !isTCP || len(chain) == 0 || len(chain[0].IPAddresses) == 0 {
		return nil
	}
	return chain[0].VerifyHostname(peer.IP.String())
}
