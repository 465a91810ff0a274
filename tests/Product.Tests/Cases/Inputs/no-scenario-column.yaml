# Right: a refusal that says the scenario column is missing (the periods start again); there is no right value
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: year, term: 2, premium: 1000}
scenarios: {file: no-scenario-column.csv}
measures: [{mean: {}}]
# refusal the column for the scenario is missing
