// The search's settings, found by trial on jobs of 20 to 60 orders.
#pragma once

namespace cutwright::runs {

// Prices, for each unit of area.
constexpr double kLeastPrice = 0.6;     // of what hangs over, before it has been raised
constexpr double kLeastMisfit = 0.015;  // mean pieces, for any misfit however slight
constexpr double kTrimPrice = 0.4;      // of trim beyond the limit, as a share of that
constexpr double kGapPrice = 0.9;       // for the area beside a narrow piece, in a run of the usual count
constexpr double kOpening = 0.2;        // at most, for the width that a piece takes from its sheet, while choosing its strip
constexpr double kShortOnce = 0.5;      // mean pieces, for an order that does not come out
constexpr double kShortByArea = 2.0;    // for the area that it lacks, over the usual count
constexpr double kHeat = 0.06;          // mean pieces, by which a step may make things worse
constexpr double kNoise = 0.03;         // mean pieces, of chance in a quote
constexpr double kStepsAWeighing = 4;   // for each run or order at fault
constexpr double kRise = 1.04;          // of the price of what is at fault, at each weighing
constexpr double kDecay = 0.95;         // of what the others' prices exceed 1 by

// Steps.
constexpr double kLargestFirst = 0.85;  // the chance that orders are dealt out by size
constexpr double kAnywhere = 0.4;       // the share that start from any run, at fault or not
constexpr double kStripMoves = 0.12;    // the share that exchange strips
constexpr double kMoves = 0.33;         // the share that exchange strips or stacks; the others deal orders out again
constexpr double kMostRunsDealt = 6;    // besides two
constexpr double kMostOthers = 3;       // a deal takes fewer than so many further orders or strips
constexpr double kWholeStrip = 0.3;     // the chance that it takes all the orders of a strip
constexpr double kAkin = 0.7;           // the chance that a further order is chosen for its width
constexpr double kAkinDraws = 16;       // at most, to find such an order

// Counts.
constexpr double kReach = 0.02;           // the share of the cost that it first tries to save
constexpr double kStay = 4;               // fruitless changes of counts, before it tries for half as much
constexpr double kHalvings = 2;           // before it tries for any saving at all
constexpr double kProgress = 0.9;         // of the kept fault, which a change must get below to be fruitful
constexpr double kFromBest = 0.7;         // the chance of starting again from the best plan, rather than from nothing
constexpr double kLeastEase = 1.08;       // times the cost of the pieces' area, for a first plan
constexpr double kMostEase = 3;           // the same, at most
constexpr double kMostBarren = 40;        // tries in a row that find no counts, before it gives up
constexpr double kFirstDraws = 8;         // of counts from nothing, to choose one from
constexpr double kMostSqueezes = 16;      // counts to choose from, when the cost must change
constexpr double kMostRivals = 4;         // the same, when it need not
constexpr double kGlance = 20;            // fruitless steps, to choose among them
constexpr double kMostJoined = 3;         // runs, for one saving
constexpr double kMostRunsAnOrder = 0.6;  // up to which spare money is spent on splitting runs
constexpr double kRunsAtAnyCost = 1.5;    // the same, on every other start while there is no plan
constexpr double kJoining = 0.8;          // the chance that a small saving is made on runs rather than sheets
constexpr double kRunsAnOrder = 0.4;      // at the start
constexpr double kFreeRunsAnOrder = 0.5;  // the same, where runs cost nothing
constexpr double kMostDraws = 3;          // of changed counts, to choose one from
constexpr double kWorthOfRuns = 0.2;      // against spare area, in that choice
constexpr double kSameCounts = 0.15;      // the chance of going on with no change
constexpr double kPatience = 30;          // fruitless steps for each run, before new counts are judged
constexpr double kPromising = 2;          // counts with less than so many times the kept fault get more steps
constexpr double kLonger = 5;             // so many times more
constexpr double kWorse = 0.1;            // the share by which counts may be worse and yet be kept

}  // namespace cutwright::runs
