# Right: 'index' is the row counter that pandas' reset_index leaves; take QRS or ask: mean_log_return 0.003409, volatility 0.042503 (NumPy mean and population sd of the log returns)
# command calibrate row-counter.csv
# expect fits.0.parameters.0.value = 0.003409 +- 0.00001
# expect fits.0.parameters.1.value = 0.042503 +- 0.00001
# silent
