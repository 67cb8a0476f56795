namespace EmFunctional;

// The engine keeps parameters and statistics, in states and in an accelerator's memory, and counts on their never
// changing. Where they hold arrays, lists or dictionaries, a step is therefore lent copies, and its answer is copied.
public partial class Model<TParams, TStats>
{
    /// <summary>False for immutable types, which then cost nothing.</summary>
    internal bool MakesCopies { get; private init; } = Contents<TParams>.AreMutable || Contents<TStats>.AreMutable;

    /// <summary>
    /// Whether the coordinates were read off ordinary collections, whose entries may be tied in ways that only the
    /// steps know. An accelerator must then not trust a point that no step has made.
    /// </summary>
    internal bool MayHideStructure =>
        Contents<TParams>.AreOrdinary && Pieces.Coordinates.Value == EmFunctional.Coordinates.FromType<TParams>();

    /// <summary>The model that hands its steps the originals, so that a law can see whether they change them.</summary>
    internal Model<TParams, TStats> WithoutCopies() => new(Pieces) { MakesCopies = false };

    /// <summary>Parameters that nobody else can change.</summary>
    internal TParams Copy(TParams parameters) => MakesCopies ? Contents<TParams>.Copy(parameters) : parameters;

    /// <summary>Runs a step so that it shares no collection with the engine.</summary>
    internal Either<EmError, TParams> RunOnCopies(
        Func<TStats, TParams, Either<EmError, TParams>> step,
        TStats statistics,
        TParams parameters
    )
    {
        if (!MakesCopies)
            return step(statistics, parameters);
        return step(Contents<TStats>.Copy(statistics), Copy(parameters)).Map(Copy);
    }

    /// <summary>The same for an E-step, which may fill one buffer again and again.</summary>
    internal Expectation<TStats> RunOnCopies(Func<TParams, Expectation<TStats>> estep, TParams parameters)
    {
        if (!MakesCopies)
            return estep(parameters);

        var expectation = estep(Copy(parameters));
        return expectation with { Statistics = Contents<TStats>.Copy(expectation.Statistics) };
    }
}
