// The results of a kind that has no template of its own.
#import "base.typ": *

#let results(r) = items-table(besides(r))
