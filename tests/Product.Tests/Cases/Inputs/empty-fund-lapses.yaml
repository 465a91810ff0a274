# Right: nobody surrenders an income that costs nothing. The GMWB keeps its rule, and warns when much of its value lapses so
market: {per: year, rate: 0.04, gbm: {drift: 0.07, volatility: 0.16}}
annuity: {rider: gmwb, period: year, term: 35, withdrawal_rate: 0.05, mortality: {table: gompertz_makeham}, lapse: {model: dynamic, base: [{from: 0, rate: 0.06}]}}
book: {file: empty-fund-lapses.csv}
# warning About 20% .* lapses after the fund has run out
