package main

// The answers are those of CVXPY with Clarabel.
func Example() {
	main()
	// Output:
	// at 3.50 with the speed 3.00
	// at 6.00 with the speed 2.00
	// at 8.00 with the speed 2.00
	// at 10.00 with the speed 2.00
	// at 12.00 with the speed 2.00
	// at 13.62 with the speed 1.25
	// at 14.53 with the speed 0.56
}
