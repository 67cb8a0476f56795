namespace EmFunctional;

/// <summary>What one case says of one law.</summary>
internal abstract record Finding
{
    public static readonly Finding Fine = new Held();

    /// <summary>The first finding that is not a pass. Those after it are never computed.</summary>
    public static Finding First(IEnumerable<Finding> findings) =>
        findings.FirstOrDefault(finding => finding is not Held) ?? Fine;

    /// <summary>The law held.</summary>
    public sealed record Held : Finding
    {
        /// <summary>The parts whose mathematics it tested.</summary>
        public ModelPart[] Checked { get; init; } = [];

        /// <summary>
        /// The parts that it pins down so firmly that they cannot be the cause of another law's failure.
        /// </summary>
        public ModelPart[] Cleared { get; init; } = [];

        /// <summary>How many cases it counts for. That is more than one for a costly law on a large model.</summary>
        public int Worth { get; init; } = 1;
    }

    /// <summary>This case cannot decide the law, but another may.</summary>
    public sealed record Discarded(string Why) : Finding;

    /// <summary>The law does not apply to the model.</summary>
    public sealed record Skipped(string Why) : Finding;

    /// <summary>The law does not apply, and without it a passing report would mean nothing.</summary>
    public sealed record Unchecked(string Why) : Finding;

    /// <summary>The case is a counterexample.</summary>
    /// <param name="What">The step and both values.</param>
    /// <param name="Parameters">The parameters at which it happened.</param>
    /// <param name="Cause">The likely mistake.</param>
    /// <param name="Suspects">Every part in which one mistake could do this, the likeliest first.</param>
    public sealed record Broken(string What, object? Parameters, string Cause, params ModelPart[] Suspects) : Finding
    {
        /// <summary>The data of the case, after shrinking.</summary>
        public object? Data { get; init; }

        /// <summary>True if the model's code threw an exception.</summary>
        public bool Threw { get; init; }

        public string Describe(Law law, long seed)
        {
            List<string> lines = [What];
            if (Data is not (Unit or null))
                lines.Add($"data:         {Snapshot.Show(Data)}");
            if (Parameters is not null)
                lines.Add($"parameters:   {Snapshot.Show(Parameters)}");
            lines.Add($"likely cause: {Cause}");
            lines.Add(Invariant($"replay:       Laws.Check(cases, count: 1, seed: {seed}, laws: [Law.{law}])"));

            return string.Join("\n    ", lines);
        }
    }
}
