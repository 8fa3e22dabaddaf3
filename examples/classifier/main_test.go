package main

// The answers are those of CVXPY with Clarabel.
func Example() {
	main()
	// Output:
	// strength 0.1: objective 0.6920
	// strength 0.015: objective 0.6521
	// feature 7 has the weight 1.15
	// feature 42 has the weight -1.36
	// feature 77 has the weight 1.11
}
