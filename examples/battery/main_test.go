package main

// The answers are those of CVXPY with Clarabel.
func Example() {
	main()
	// Output:
	// cost 11.061, peak 5.78, stored [2.50 5.91 7.51 7.30 8.00 4.00 0.00 0.00]
	// cost 11.109, peak 8.00, stored [0.00 0.00 3.60 5.40 8.10 8.00 4.00 0.00]
}
