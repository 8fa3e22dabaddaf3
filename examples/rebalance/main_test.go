package main

// The answers are those of CVXPY with Clarabel.
func Example() {
	main()
	// Output:
	// risk 0.06: hold [0.08 0.19 0.25 0.48], net 0.0413, and 0.47 more for each unit of risk
	// risk 0.10: hold [0.23 0.25 0.27 0.25], net 0.0590, and 0.40 more for each unit of risk
	// risk 0.13: hold [0.33 0.32 0.28 0.07], net 0.0688, and 0.32 more for each unit of risk
}
