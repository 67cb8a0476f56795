namespace EmFunctional;

/// <summary>What one case says of one law.</summary>
internal abstract record Finding
{
    public static readonly Finding Fine = new Held();

    /// <summary>The first finding that is not a pass.</summary>
    public static Finding First(IEnumerable<Finding> findings) =>
        findings.FirstOrDefault(finding => finding is not Held) ?? Fine;

    public sealed record Held : Finding;

    public sealed record Discarded(string Why) : Finding;

    public sealed record Skipped(string Why) : Finding;

    /// <summary>A skip that would leave a pass with no meaning.</summary>
    public sealed record Unchecked(string Why) : Finding;

    /// <param name="What">The step and both values.</param>
    /// <param name="Parameters">The parameters at which it happened.</param>
    /// <param name="Cause">The likely mistake.</param>
    public sealed record Broken(string What, object? Parameters, string Cause) : Finding
    {
        public object? Data { get; init; }

        public bool Threw { get; init; }

        public string Describe(Law law, long seed) =>
            string.Join(
                "\n    ",
                new[]
                {
                    What,
                    Data is Unit ? null : $"data:         {Snapshot.Show(Data)}",
                    Parameters is null ? null : $"parameters:   {Snapshot.Show(Parameters)}",
                    $"likely cause: {Cause}",
                    Invariant($"replay:       Laws.Check(cases, count: 1, seed: {seed}, laws: [Law.{law}])"),
                }.OfType<string>()
            );
    }
}
