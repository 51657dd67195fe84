package search

import (
	"reflect"
	"slices"
)

// A search that gives up has spent its whole budget, and would do so again. Explaining a refusal
// asks the same question many times, so the Searcher remembers the last few that it gave up on.
const questionsKept = 8

type question struct {
	Query
	weight []int64
}

func (s *Searcher) hasGivenUpOn(q *Query, weight []int64) bool {
	return slices.ContainsFunc(s.givenUp, func(asked question) bool {
		return asked.From == q.From && asked.To == q.To && reflect.DeepEqual(asked, question{*q, weight})
	})
}

func (s *Searcher) noteGivingUp(q *Query, weight []int64) {
	asked := question{*q, slices.Clone(weight)}
	asked.Usable, asked.Via = slices.Clone(q.Usable), slices.Clone(q.Via)
	s.givenUp = append(s.givenUp[max(0, len(s.givenUp)+1-questionsKept):], asked)
}
