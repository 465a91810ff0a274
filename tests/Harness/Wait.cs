namespace Nestor.Harness;

public static class Wait
{
    /// <summary>Generous, since it only bounds a failure.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(6);

    public static Task UntilAsync(string what, Func<bool> holds) => UntilAsync(what, () => Task.FromResult(holds()));

    public static async Task UntilAsync(string what, Func<Task<bool>> holds)
    {
        for (DateTime end = DateTime.UtcNow + Deadline; !await holds(); await Task.Delay(50))
        {
            if (DateTime.UtcNow > end)
            {
                throw new TimeoutException($"Gave up waiting until {what}.");
            }
        }
    }
}
