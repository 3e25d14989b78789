# A steel service centre: master coils slit into strips.
#
# The figures suit coils of about 15 kg per millimetre of width, in a currency like the euro. Start your own policy
# with `extends: steel-slitting`, and replace those that differ at your plant.
format: cutwright.policy/1

# Strip is sold by weight, and a tenth either way is usual.
tolerance:
  under: 10%
  over: 10%

costs:
  # Per width of coil, for stocks that give no cost of their own.
  stock: 11/mm
  # The arbors are stripped and rebuilt for every pattern, so it matters little which knives stay.
  pattern_change: 400
  # A strip that is not made is a sale lost. Keep this above the cost of a strip's steel, or every order is cut
  # to its minimum.
  underrun: 4500
  overrun: 150
  # Those are for a strip. Where each coil has a weight and the orders give theirs, both are for a kilogram:
  # underrun: 0.90
  # overrun: 0.03

limits:
  # Mill edges come off both sides. Rotary shears take no kerf.
  edge_trim: 5 mm
  # What the arbor and the separators of the recoiler hold.
  max_pieces: 16
  # Each order in a pattern needs its own bay on the packing line.
  max_orders: 5

# If the main line cannot slit narrow strip, set limits.min_width, and describe the line that slits it again.
# rewinder: {max_width: 400 mm, edge_trim: 2 mm, max_pieces: 12, cost: 60}

# A wide enough leftover is recoiled and booked back in, at a discount for handling it twice.
remnants:
  min_width: 200 mm
  value: 70%
