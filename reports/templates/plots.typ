// Plots by themselves, a page for each.
#import "plot.typ": draw

#set page(width: auto, height: auto, margin: 0pt)
#json("data.json").map(draw).join(pagebreak())
