// Standin takes the controller's place in tests of the image, as it builds in seconds.
package main

func main() { println("standing in") }
