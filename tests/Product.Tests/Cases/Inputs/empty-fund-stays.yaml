# Right: with a floor of 0 no policy lapses once its fund is empty, so there is no warning
market: {per: year, rate: 0.04, gbm: {drift: 0.07, volatility: 0.16}}
annuity: {rider: gmwb, period: year, term: 35, withdrawal_rate: 0.05, mortality: {table: gompertz_makeham}, lapse: {model: dynamic, floor: 0, base: [{from: 0, rate: 0.06}]}}
book: {file: empty-fund-lapses.csv}
# silent
