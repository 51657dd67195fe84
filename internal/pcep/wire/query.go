package wire

import (
	"cmp"
	"slices"
)

func (d *decoder) query(body []byte) (q Query) {
	var flags uint32
	flags, q.ID, q.Setup = d.numbered(body)
	q.Bidirectional = flags&queryBidirectional != 0
	return q
}

func (d *decoder) request(objects []object) (r Request) {
	leading, objects := cutBefore(objects, ofClass(classRP))
	if len(objects) == 0 || slices.ContainsFunc(leading, ofClass(classEndPoints)) {
		d.refuse(MissingRP)
	}
	diverse := slices.ContainsFunc(leading, func(o object) bool { return o.class == classSVEC && flagsIn(o.body)&svecDiverse != 0 })
	for len(objects) > 0 {
		rp := objects[0]
		var described []object
		described, objects = cutBefore(objects[1:], ofClass(classRP))
		q := d.query(rp.body)
		if q.ID == 0 {
			d.refuse(UnknownRequest)
		}
		if !rp.mandatory {
			d.refuse(FlagPClear)
		}
		d.describeQuery(&q, described)
		if diverse {
			q.LSP = cmp.Or(q.LSP, &LSP{})
			q.LSP.Unread = "paths that an SVEC object keeps apart"
		}
		r.Queries = append(r.Queries, q)
	}
	return r
}

func (d *decoder) describeQuery(q *Query, objects []object) {
	if !slices.ContainsFunc(objects, ofClass(classEndPoints)) {
		d.refuse(MissingEndPoints)
	}
	for _, o := range objects {
		if o.class == classEndPoints {
			q.Source, q.Destination = d.ends(o)
			if !o.mandatory {
				d.refuse(FlagPClear)
			}
			continue
		}
		q.LSP = cmp.Or(q.LSP, &LSP{})
		switch o.class {
		case classLSP:
			d.lsp(q.LSP, o.body)
		case classRRO: // here it follows the bandwidth that is asked for
			q.LSP.Recorded = d.route(o.body)
		default:
			d.describe(q.LSP, o)
		}
	}
}

func (d *decoder) reply(objects []object) Message {
	switch {
	case slices.ContainsFunc(objects, ofClass(classNoPath)):
		return NoPath{d.query(d.first(objects, classRP))}
	case slices.ContainsFunc(objects, ofClass(classERO)):
		return Reply{d.query(d.first(objects, classRP)), d.route(d.first(objects, classERO))}
	}
	d.refuse(UnknownRequest)
	return nil
}

var cancellation = Notification{1, 1}

func (d *decoder) notification(objects []object) Message {
	w := d.word(d.first(objects, classNotification), "the NOTIFICATION object")
	n, cancel := Notification{uint8(w >> 8), uint8(w)}, Cancel{}
	for _, o := range objects {
		if o.class == classRP && n == cancellation {
			cancel.IDs = append(cancel.IDs, d.query(o.body).ID)
		}
	}
	if cancel.IDs == nil {
		return n
	}
	return cancel
}

func (e *encoder) cancel(c Cancel) {
	e.require(len(c.IDs) > 0, "a cancellation needs a query")
	for _, id := range c.IDs {
		e.query(Query{ID: id}, 0)
	}
	e.object(classNotification, 0, []byte{0, 0, cancellation.Kind, cancellation.Value})
}

func (e *encoder) query(q Query, flags uint8) {
	e.object(classRP, flags, words(flag(q.Bidirectional, queryBidirectional), q.ID), setupTLV(q.Setup))
}

func (e *encoder) request(r Request) {
	e.require(len(r.Queries) > 0, "a request needs a query")
	for _, q := range r.Queries {
		e.query(q, mustHandle)
		e.ends(q.Source, q.Destination)
		if q.LSP != nil {
			e.lspObject(q.LSP, nil)
			e.associations(q.LSP)
			e.attributes(q.LSP)
		}
	}
}

// answer begins a PCRep. It names the LSP if the query did (RFC 8231, section 6.5).
func (e *encoder) answer(q Query) {
	e.query(q, mustHandle)
	if q.LSP != nil && q.LSP.ID != 0 {
		e.lspObject(&LSP{ID: q.LSP.ID, Name: q.LSP.Name, Delegated: q.LSP.Delegated, Enabled: q.LSP.Enabled}, nil)
	}
}

func (e *encoder) reply(r Reply) {
	e.require(len(r.Path) > 0, "a reply needs a path")
	e.answer(r.Query)
	e.object(classERO, mustHandle, e.hops(r.Path, r.Query.Setup))
	if asked := r.Query.LSP; asked != nil {
		e.attributes(&LSP{Bandwidth: asked.Bandwidth})
	}
}
