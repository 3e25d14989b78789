# Strip ordered by weight, from the coils in the yard. A strip weighs its share of its coil, by width.
kind: linear
name: Galvanised 1.5 mm, by weight
policy:
  extends: steel-slitting
  # An order by weight pays these for each kilogram.
  costs: {underrun: 0.90, overrun: 0.03}
stocks:
  - {id: K-4411, width: 1250, weight: 18.42 t, cost: 12900, available: 1}
  - {id: K-4412, width: 1250, weight: 21.07 t, cost: 14750, available: 1}
  - {id: K-4420, width: 1250, weight: 12.66 t, cost: 8860, available: 1}
  - {id: K-4431, width: 1250, weight: 16.90 t, cost: 11830, available: 1}
  - {id: K-5102, width: 1500, weight: 22.11 t, cost: 15480, available: 1}
  - {id: K-5107, width: 1500, weight: 14.35 t, cost: 10050, available: 1}
  - {id: K-5110, width: 1500, weight: 19.78 t, cost: 13850, available: 1}
orders:
  - {id: purlin, width: 342, weight: 28 t}
  - {id: cable-tray, width: 286.5, weight: 16 t}
  - {id: door-frame, width: 214, weight: 18 t}
  - {id: stud, width: 168, weight: 12 t}
  - {id: tube-40, width: 123, weight: 9500 kg}
  - {id: strap, width: 58, weight: 9000 lb}
