package main

// The three equations have one solution.
func Example() {
	main()
	// Output:
	// admm: diverged
	// rpadmm: solved, at [1.000 2.000 3.000]
}
