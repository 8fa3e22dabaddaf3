package main

// The prices prove the plan best: 20·10 + 8·10 = 280, and at them no product gains.
func Example() {
	main()
	// Output:
	// profit 280.00
	// make 2.00 desks, at a reduced cost of 0.00
	// make 0.00 tables, at a reduced cost of -5.00
	// make 8.00 chairs, at a reduced cost of 0.00
	// an hour of the saw is worth 0.00
	// an hour of the sander is worth 10.00
	// an hour of the lathe is worth 10.00
}
