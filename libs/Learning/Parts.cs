namespace Nestor.Learning;

internal static class Parts
{
    /// <summary>Computes the parts side by side, and waits for them all.</summary>
    public static TResult[] Map<TPart, TResult>(
        this TaskScheduler threads,
        TPart[] parts,
        Func<TPart, TResult> compute
    ) =>
        Task.WhenAll(
                parts.Select(part =>
                    Task.Factory.StartNew(
                        () => compute(part),
                        CancellationToken.None,
                        TaskCreationOptions.None,
                        threads
                    )
                )
            )
            .GetAwaiter()
            .GetResult();

    /// <summary>Cuts the numbers from <paramref name="first"/> into runs of at most that size.</summary>
    public static (int First, int Count)[] Of(int first, int count, int size) =>
        [
            .. Enumerable
                .Range(0, ((count - 1) / size) + 1)
                .Select(part => (first + (part * size), Math.Min(size, count - (part * size)))),
        ];
}
