# A week of one grade, ordered by the tonne. The winder makes no roll under 500 mm, so narrower ones are rewound.
kind: linear
name: Kraftliner 135, week 52
policy:
  extends: paper-mill
  # With a roll's width, diameter and core, these give its weight.
  web: {grammage: 135 g/m2, thickness: 190 um}
  limits: {min_width: 500, max_pieces: 6}
  rewinder: {max_width: 1600, edge_trim: 10, max_pieces: 8, cost: 12}
  tolerance: {under: 5%, over: 5%}
  # An order by weight pays these for each kilogram.
  costs: {overrun: 0.09, underrun: 0.70}
stocks:
  - {id: PM1, width: 5640}
orders:
  - {id: A-101, width: 2450, weight: 52 t, diameter: 1250, core: 110}
  - {id: A-102, width: 1980, weight: 34 t, diameter: 1250, core: 110}
  - {id: B-210, width: 1400, weight: 46 t, diameter: 1250, core: 110}
  - {id: B-211, width: 980, weight: 21 t, diameter: 1250, core: 110}
  - {id: tape-1, width: 310, weight: 9 t, diameter: 1250, core: 110}
  - {id: tape-2, width: 225, weight: 6 t, diameter: 1250, core: 110}
  # These are wound to another diameter, so they get sets of their own.
  - {id: C-330, width: 1620, weight: 11 t, diameter: 1000, core: 110}
  - {id: C-331, width: 1150, weight: 7.6 t, diameter: 1000, core: 110}
