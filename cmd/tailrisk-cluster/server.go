package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/pipeline/cluster"
)

// keyVariable holds the API key, which as a flag would show in the list of processes.
const keyVariable = "TEMPORAL_API_KEY"

// server is the flags that say how to reach Temporal.
type server struct {
	options                           cluster.Options
	tls                               bool
	authority, certificate, key, name string
}

// serverFlags adds them to every command. They change no table, so a manifest does not record them.
func serverFlags(root *cobra.Command) *server {
	s, holder := &server{options: cluster.Defaults()}, new(cobra.Command)
	f := cli.FlagsOf(holder)
	cli.Var(f, "address", &s.options.Address, parseAddress, "the Temporal server's `host:port`")
	cli.Var(f, "namespace", &s.options.Namespace, cli.Text, "the Temporal namespace's `name`")
	cli.Var(f, "queue", &s.options.Queue, cli.Text, "the `name` of the task queue on which jobs and workers meet")
	f.Count("in-flight", &s.options.InFlight, "the most shards of a job in work at once; two keep a worker busy")
	f.Switch("tls", &s.tls, "connect with TLS; an API key or another --tls flag implies it")
	f.Path("tls-ca", &s.authority, "a PEM `file` of the authorities to trust (default: the system's)")
	f.Path("tls-cert", &s.certificate, "a PEM `file` with the client's certificate")
	f.Path("tls-key", &s.key, "a PEM `file` with that certificate's private key")
	cli.Var(f, "tls-server-name", &s.name, cli.Text, "the `name` in the server's certificate (default: the host of --address)")
	root.PersistentFlags().AddFlagSet(holder.Flags())
	return s
}

func parseAddress(text string) (string, error) {
	host, port, err := net.SplitHostPort(text)
	if _, notPort := strconv.ParseUint(port, 10, 16); err != nil || notPort != nil || host == "" {
		return "", fmt.Errorf("%q is not HOST:PORT; write it as in temporal.internal:7233", text)
	}
	return text, nil
}

func (s *server) dial(ctx context.Context) (_ *cluster.Cluster, err error) {
	options := s.options
	if options.TLS, err = s.tlsConfig(); err != nil {
		return nil, cli.BadInput(err)
	}
	options.APIKey = strings.TrimSpace(os.Getenv(keyVariable))
	return cluster.Dial(ctx, options)
}

// tlsConfig returns nil if no flag asks for TLS.
func (s *server) tlsConfig() (*tls.Config, error) {
	if !s.tls && s.authority+s.certificate+s.key+s.name == "" {
		return nil, nil
	}
	config := &tls.Config{ServerName: s.name}
	if s.authority != "" {
		pem, err := os.ReadFile(s.authority)
		if err != nil {
			return nil, fmt.Errorf("--tls-ca: %w; name a PEM file", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--tls-ca: %s holds no certificate; name a PEM file", s.authority)
		}
	}
	if (s.certificate == "") != (s.key == "") {
		return nil, errors.New("--tls-cert and --tls-key go together; give both")
	}
	if s.certificate != "" {
		pair, err := tls.LoadX509KeyPair(s.certificate, s.key)
		if err != nil {
			return nil, fmt.Errorf("--tls-cert and --tls-key: %w; name the PEM files of a certificate and its key", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
