name: Week 1
start: 2027-01-04T06:00+01:00
machines:
  - id: PM1
    stops: [{from: 2027-01-04T22:00, to: 2027-01-05T02:00}]
  - {id: PM2, available_from: 3 h}
stocks:
  - {id: wide, width: 5600, cost: 560, machine: PM1, time: 24}
  - {id: narrow, width: 4200, cost: 425, machine: PM2}
orders:
  - {id: A-17, width: 1380, quantity: 60, due: 2027-01-04T12:00, late_cost: 120}
  - {id: A-18, width: 920, quantity: 48, due: 2027-01-04}
  - {id: B-02, width: 1650, quantity: 54, due: 2027-01-04}
  - {id: B-07, width: 1120, quantity: 75, due: 2027-01-05T08:00}
  - {id: C-31, width: 760, quantity: 90, due: 2027-01-05T12:00, release: 2027-01-04T18:00}
  - {id: C-40, width: 2050, quantity: 44, due: 2027-01-05T12:00}
policy:
  time: {per_stock: 20, per_run: 20, per_knife: 30 s}
  costs: {pattern_change: 80, lateness: 40}
  limits: {edge_trim: 20}
