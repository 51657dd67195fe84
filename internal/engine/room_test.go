package engine

// RoomOf lets tests see what the admission leaves to a call on an arc.
var RoomOf = (*Router).room
