package main

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// standIn answers the calls that come before a job starts, and then says that it was reached.
type standIn struct {
	workflowservice.UnimplementedWorkflowServiceServer
	key string
}

const reached = "the stand-in was reached"

func (standIn) DescribeNamespace(_ context.Context, r *workflowservice.DescribeNamespaceRequest) (*workflowservice.DescribeNamespaceResponse, error) {
	if r.GetNamespace() != "default" {
		return nil, status.Error(codes.NotFound, "no such namespace")
	}
	return new(workflowservice.DescribeNamespaceResponse), nil
}

func (standIn) GetSystemInfo(context.Context, *workflowservice.GetSystemInfoRequest) (*workflowservice.GetSystemInfoResponse, error) {
	return new(workflowservice.GetSystemInfoResponse), nil
}

func (standIn) StartWorkflowExecution(context.Context, *workflowservice.StartWorkflowExecutionRequest) (*workflowservice.StartWorkflowExecutionResponse, error) {
	return nil, status.Error(codes.InvalidArgument, reached)
}

func (s standIn) checkKey(ctx context.Context, request any, _ *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
	if s.key != "" && !slices.Equal(metadata.ValueFromIncomingContext(ctx, "authorization"), []string{"Bearer " + s.key}) {
		return nil, status.Error(codes.Unauthenticated, "not the key")
	}
	return next(ctx, request)
}

func (s standIn) listen(t *testing.T, transport credentials.TransportCredentials) (address string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	server := grpc.NewServer(grpc.Creds(transport), grpc.UnaryInterceptor(s.checkKey))
	workflowservice.RegisterWorkflowServiceServer(server, s)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

// certify writes NAME.pem and NAME.key: a certificate for 127.0.0.1 and temporal.test that is its own authority.
func certify(t *testing.T, dir, name string) (tls.Certificate, *x509.CertPool) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	must(t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, DNSNames: []string{"temporal.test"}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path+".pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600))
	must(t, os.WriteFile(path+".key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	pair, err := tls.LoadX509KeyPair(path+".pem", path+".key")
	must(t, err)
	pool := x509.NewCertPool()
	pool.AddCert(pair.Leaf)
	return pair, pool
}

func TestConnecting(t *testing.T) {
	const key = "key-of-the-stand-in"
	dir := t.TempDir()
	own, _ := certify(t, dir, "server")
	_, clients := certify(t, dir, "client")
	plain := standIn{}.listen(t, insecure.NewCredentials())
	keyed := standIn{key: key}.listen(t, credentials.NewServerTLSFromCert(&own))
	mutual := standIn{}.listen(t, credentials.NewTLS(&tls.Config{Certificates: []tls.Certificate{own}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: clients}))
	must(t, os.WriteFile(filepath.Join(dir, "cluster.toml"), []byte("tls-ca = 'server.pem'\ntls-server-name = 'temporal.test'\n"), 0o600))

	for _, c := range []struct {
		name, address, key, flags string
		code                      int
		says                      string
	}{
		{"plain", plain, "", "", 1, reached},
		{"an unknown namespace", plain, "", "--namespace other", 2, `has no namespace "other"`},
		{"a key is never sent in the clear", plain, key, "", 1, "does not look like a TLS handshake"},
		{"TLS never falls back", plain, "", "--tls", 1, "does not look like a TLS handshake"},
		{"a key", keyed, key + "\n", "--tls-ca server.pem", 1, reached},
		{"a config", keyed, key, "--config cluster.toml", 1, reached},
		{"a wrong key", keyed, key + "!", "--tls-ca server.pem", 2, "refused access"},
		{"no key", keyed, "", "--tls-ca server.pem", 2, "refused access"},
		{"another authority", keyed, key, "--tls-ca client.pem", 1, "unknown authority"},
		{"another name", keyed, key, "--tls-ca server.pem --tls-server-name other.test", 1, "not other.test"},
		{"a client certificate", mutual, "", "--tls-ca server.pem --tls-cert client.pem --tls-key client.key", 1, reached},
		{"no client certificate", mutual, "", "--tls-ca server.pem", 1, "cannot reach the Temporal server"},
		{"half a pair", mutual, "", "--tls-cert client.pem", 2, "go together"},
		{"the key of another certificate", mutual, "", "--tls-cert client.pem --tls-key server.key", 2, "does not match"},
		{"no authority in the file", mutual, "", "--tls-ca client.key", 2, "holds no certificate"},
		{"a URL", "https://" + plain, "", "", 2, "is not HOST:PORT"},
		{"too many in flight", plain, "", "--in-flight 1001", 2, "use 1 to 1000"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			line := "risk --methods parametric --log-level debug --address " + c.address + " " + c.flags
			p := start(t, dir, []string{keyVariable + "=" + c.key}, "tailrisk-cluster", append(strings.Fields(line), "--out", t.TempDir())...)
			if p.expect(c.code, c.says); strings.Contains(p.said(), key) || c.says != reached && strings.Contains(p.said(), reached) {
				t.Errorf("it said:\n%s", p.said())
			}
		})
	}
	start(t, dir, nil, "tailrisk-cluster", "risk", "--address", plain).expect(2, "give --out")
}
