//! The sounds a new instance plays, synthesised here.
