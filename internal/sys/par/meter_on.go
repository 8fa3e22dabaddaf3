//go:build meter

package par

// Metering reports whether a pool heeds a Meter.
const Metering = true
