//! Writing files whole, and never over an input.
