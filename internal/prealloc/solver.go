package prealloc

import "context"

// Solver solves preallocations. Its zero value is ready for use.
type Solver struct{}

// Solve returns the optimal preallocation.
func (s *Solver) Solve(_ context.Context, p Problem) (*Solution, error) {
	return SolveReference(p)
}
