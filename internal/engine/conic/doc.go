// Package conic is the interior-point method for cones and smooth losses. It follows the central
// path of a homogeneous embedding, so that one run ends in a solution or in a certificate. An
// iteration costs one factorization and three to five solves.
package conic
