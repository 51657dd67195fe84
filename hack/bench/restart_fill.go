package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"k8s.io/apimachinery/pkg/util/uuid"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// multiply stores copies of the bound requests, with their statuses and managed fields, until there are so many.
// It writes to etcd itself, which takes a tenth of the time of creating and binding them.
func (l *lab) multiply(ctx context.Context, total int) error {
	var bound v1alpha1.LSPRequestList
	if err := l.Client.List(ctx, &bound); err != nil {
		return err
	}
	etcd := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients}}
	defer etcd.CloseIdleConnections()
	first := len(l.requests)
	for i := first; i < total; i++ {
		obj := new(bound.Items[i%first])
		obj.APIVersion, obj.Kind = v1alpha1.GroupVersion.String(), v1alpha1.KindLSPRequest
		obj.Name, obj.UID, obj.ResourceVersion = fmt.Sprintf("r%06d", i), uuid.NewUUID(), ""
		l.requests = append(l.requests, obj)
	}
	return concurrently(total-first, func(i int) error { return l.store(ctx, etcd, l.requests[first+i]) })
}

func (l *lab) store(ctx context.Context, etcd *http.Client, obj *v1alpha1.LSPRequest) error {
	value, err := json.Marshal(obj)
	if err != nil {
		return err
	}
	key := fmt.Sprintf("/registry/%s/lsprequests/%s/%s", v1alpha1.GroupVersion.Group, obj.Namespace, obj.Name)
	body, _ := json.Marshal(map[string][]byte{"key": []byte(key), "value": value}) // bytes always marshal
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, l.EtcdURL()+"/v3/kv/put", bytes.NewReader(body))
	if err != nil {
		return err
	}
	response, err := etcd.Do(request)
	if err != nil {
		return err
	}
	reply, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("storing %s in etcd: %s: %s", key, response.Status, reply)
	}
	return errors.Join(err, response.Body.Close())
}
