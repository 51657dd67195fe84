package admission

// Capacity admits a request to any link that has enough bandwidth free.
const Capacity = "Capacity"

var capacityKind = Kind{Name: Capacity, build: func(*Books, Admission) Admission { return base{} }}
