//go:build !meter

package par

// Metering reports whether a pool heeds a Meter. Without the build tag "meter" it does not, and
// the compiler drops the branches that would.
const Metering = false
