package compat

import (
	"bytes"
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// The tests store objects in etcd itself, because the API server lets no client
// set a UID, a generation, an age or a field's manager, and a take-over reads them all.

const etcdPrefix = "/registry/te.trunkline.dev/"

// keyValue is an entry as etcd's JSON gateway writes it.
type keyValue struct {
	Key   []byte `json:"key"`
	Value []byte `json:"value"`
}

func callEtcd(t *testing.T, cluster *localcluster.Cluster, method string, request, reply any) {
	t.Helper()
	response, err := http.Post(cluster.EtcdURL()+"/v3/kv/"+method, "application/json", strings.NewReader(formatJSON(t, request)))
	must(t, err)
	defer func() { must(t, response.Body.Close()) }()
	if response.StatusCode != http.StatusOK {
		t.Fatalf("etcd's %s: %s", method, response.Status)
	}
	must(t, json.NewDecoder(response.Body).Decode(reply))
}

// readEtcd returns the stored objects of the three kinds, by key.
func readEtcd(t *testing.T, cluster *localcluster.Cluster) map[string]json.RawMessage {
	var reply struct{ KVs []keyValue }
	callEtcd(t, cluster, "range", map[string][]byte{"key": []byte(etcdPrefix), "range_end": []byte(etcdPrefix + "\xff")}, &reply)
	objects := map[string]json.RawMessage{}
	for _, entry := range reply.KVs {
		objects[string(entry.Key)] = entry.Value
	}
	return objects
}

func writeEtcd(t *testing.T, cluster *localcluster.Cluster, objects map[string]json.RawMessage) {
	for key, object := range objects {
		var value bytes.Buffer
		must(t, json.Compact(&value, object))
		callEtcd(t, cluster, "put", keyValue{[]byte(key), value.Bytes()}, &struct{}{})
	}
}
