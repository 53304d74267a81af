"""The figures that papers print, judged against ours, and the scorecard of all of them."""
