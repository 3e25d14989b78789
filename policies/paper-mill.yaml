# A paper mill: parent reels slit into customer rolls on a winder.
#
# The figures suit a reel of about a tonne per metre of width, in a currency like the euro. Start your own policy
# with `extends: paper-mill`, and replace those that differ at your mill.
format: cutwright.policy/1

# Customers take a few rolls more than they ordered, but never fewer.
tolerance:
  under: 0%
  over: 5%

costs:
  # Per width of reel, for stocks that give no cost of their own.
  stock: 0.60/mm
  # Trim goes back to the pulper, which costs energy on top of the paper.
  trim: 0.05/mm
  # The winder stops for every new pattern, and longer for each knife that is moved.
  pattern_change: 150
  slitter_change: 8
  # A roll above the quantity has to be stored or sold at a discount. Keep this above what the roll saves in
  # trim, or the plan fills its trim with rolls that nobody asked for.
  overrun: 90

limits:
  # The deckle edge is uneven, and comes off each side.
  edge_trim: 20 mm
  # The winder has eleven knives.
  max_pieces: 10
  # If your trim chute takes only so much, say so. A short order book may then have no plan.
  # max_trim: 300 mm
  # If the winder cannot make narrow rolls, say so. They then need the rewinder below.
  # min_width: 500 mm

# A rewinder slits parent rolls from the winder into narrow ones. A parent counts once towards max_pieces.
# rewinder: {max_width: 1600 mm, edge_trim: 10 mm, max_pieces: 8, cost: 12}

# For orders by weight, which give a wound_length, or a diameter and a core. Such an order pays overrun for each
# kilogram and not for each roll, so set that to about 0.09.
# web: {grammage: 135 g/m2, thickness: 190 um}

# Narrow rolls wind unevenly when there are many in a set. To limit them:
# rules:
#   - {name: few narrow rolls, pieces: {width: {below: 400 mm}}, at_most: 2}
