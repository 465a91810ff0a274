using Nestor.Metamodels.Registry;

namespace Nestor.Metamodels;

/// <summary>Sends the events that a crash left unsent, and drops checkpoints that nobody came back for.</summary>
internal sealed partial class Housekeeper(ModelStore models, Checkpoints checkpoints, ILogger<Housekeeper> log)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // A short command is gone before this.
        for (TimeSpan wait = TimeSpan.FromSeconds(5); ; wait = TimeSpan.FromMinutes(10))
        {
            await Task.Delay(wait, stoppingToken);
            try
            {
                await foreach (
                    ModelRecord record in models.ListAsync(stoppingToken).Where(record => record.Unannounced)
                )
                {
                    await models.AnnounceAsync(record.Model);
                }

                await checkpoints.DropOldAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogFault(error.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Cannot tidy the model registry: {Cause}")]
    private partial void LogFault(string cause);
}
