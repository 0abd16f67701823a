#!/bin/sh
# Starts a Temporal server for this machine alone, with the namespace "default".
#
#     local-temporal.sh FOLDER [PORT]
#
# It keeps its state in FOLDER, takes clients on 127.0.0.1:PORT (7233), uses the
# next eight ports too, and asks for no credentials. Ctrl-C stops it. It needs curl.
set -eu

if [ $# -lt 1 ] || [ $# -gt 2 ]; then
	echo "usage: $0 FOLDER [PORT]" >&2
	exit 2
fi
port=${2:-7233}
server=$(command -v "${TAILRISK_TEMPORAL_SERVER:-$(go env GOPATH)/bin/server}") || server=
if [ ! -x "$server" ]; then
	echo "$0: no Temporal server was found; name it in TAILRISK_TEMPORAL_SERVER, or build it with" >&2
	echo "    go install go.temporal.io/server/cmd/server@v1.32.1" >&2
	exit 1
fi
if ! command -v curl >/dev/null; then
	echo "$0: curl is needed to register the namespace; install it" >&2
	exit 1
fi
case $server in /*) ;; *) server=$PWD/$server ;; esac
mkdir -p "$1"
cd "$1"

cat >temporal.yaml <<END
log: {stdout: true, level: error}
persistence:
  defaultStore: main
  visibilityStore: visibility
  numHistoryShards: 1
  datastores:
    main:
      sql: &sqlite
        pluginName: sqlite
        databaseName: temporal.db
        connectAddr: 127.0.0.1
        connectProtocol: tcp
        connectAttributes: {cache: private, setup: true, journal_mode: wal, synchronous: 2}
        maxConns: 1
        maxIdleConns: 1
    visibility:
      sql: *sqlite
global:
  membership: {maxJoinDuration: 30s, broadcastAddress: 127.0.0.1}
services:
  frontend: {rpc: {bindOnLocalHost: true, grpcPort: $port, membershipPort: $((port + 4)), httpPort: $((port + 8))}}
  history: {rpc: {bindOnLocalHost: true, grpcPort: $((port + 1)), membershipPort: $((port + 5))}}
  matching: {rpc: {bindOnLocalHost: true, grpcPort: $((port + 2)), membershipPort: $((port + 6))}}
  worker: {rpc: {bindOnLocalHost: true, grpcPort: $((port + 3)), membershipPort: $((port + 7))}}
clusterMetadata:
  failoverVersionIncrement: 10
  masterClusterName: local
  currentClusterName: local
  clusterInformation:
    local: {enabled: true, initialFailoverVersion: 1, rpcName: frontend, rpcAddress: "127.0.0.1:$port"}
dcRedirectionPolicy: {policy: noop}
END

call() { curl --silent --fail --max-time 5 --noproxy '*' --output /dev/null "$@"; }

# The server takes this shell's place and process id, so the namespace is registered from the side.
namespaces=http://127.0.0.1:$((port + 8))/api/v1/namespaces
(
	while sleep 1 && kill -0 $$ 2>/dev/null; do
		call --data '{"namespace": "default", "workflowExecutionRetentionPeriod": "86400s"}' "$namespaces" || true
		if call "$namespaces/default/task-queues/tailrisk"; then
			echo "Temporal is ready at 127.0.0.1:$port"
			break
		fi
	done
) &
TEMPORAL_VERSION_CHECK_DISABLED=1 exec "$server" --config-file temporal.yaml --allow-no-auth start
