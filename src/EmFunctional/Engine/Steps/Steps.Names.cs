using System.Globalization;

namespace EmFunctional;

// Finding steps by name, and reading schedules from text.
public sealed partial class Steps<TParams, TStats>
{
    /// <summary>The names of E, M and the model's own steps.</summary>
    public ValueList<string> Names => ["E", "M", .. model.Pieces.Steps.Select(step => step.ToString())];

    /// <summary>One of the model's steps, by name in any case.</summary>
    /// <exception cref="ArgumentException">It has no such step.</exception>
    public EmSchedule<TParams, TStats> this[string name] =>
        FindOwn(name)
        ?? throw new ArgumentException($"There is no step {name}; the model has {Text.Words(Names)}.", nameof(name));

    /// <summary>
    /// Reads a schedule such as <c>E-M1-E-M2</c>, <c>E-(M1-M2)*2</c>, <c>E-M1-M2@5</c>,
    /// <c>E-M1-MaximizeLikelihood[df]</c> or <c>squarem(E-M)</c>. It may have at most 1,000 characters, 16 levels of
    /// brackets and 100,000 steps a cycle.
    /// </summary>
    /// <returns>The schedule, or <see cref="EmError.InvalidSchedule"/> with the position of the mistake.</returns>
    public Either<EmError, EmSchedule<TParams, TStats>> Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);

        var builtIn = BuiltInSteps();
        EmSchedule<TParams, TStats>? Find(string name, string[] updates)
        {
            var own = updates.Length == 0 ? FindOwn(name) : null;
            return own ?? builtIn.GetValueOrDefault(name)?.Invoke(updates);
        }

        return new ScheduleParser<TParams, TStats>(text, Find, [.. Names, .. builtIn.Keys]).Parse();
    }

    private EmSchedule<TParams, TStats>? FindOwn(string name)
    {
        var spelling = Names.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        return spelling switch
        {
            null => null,
            "E" => E,
            "M" => M,
            _ => new NamedModelStep<TParams, TStats>(spelling),
        };
    }

    /// <summary>The size comes before any parameters, as in <c>FixedGradient[0.01,mean]</c>.</summary>
    private EmSchedule<TParams, TStats>? ParseFixedGradient(string[] arguments)
    {
        var first = arguments.FirstOrDefault();
        var isNumber = double.TryParse(first, NumberStyles.Float, CultureInfo.InvariantCulture, out var size);
        return isNumber && IsStepSize(size) ? FixedGradient(size, arguments[1..]) : null;
    }

    /// <summary>The steps that parse for every model, by the word before any list of parameters.</summary>
    private Dictionary<string, Func<string[], EmSchedule<TParams, TStats>?>> BuiltInSteps() =>
        new(StringComparer.OrdinalIgnoreCase)
        {
            ["MaximizeQ"] = MaximizeQ,
            ["EmGradient"] = EmGradient,
            ["MaximizeLikelihood"] = MaximizeLikelihood,
            ["Newton"] = Newton,
            ["FisherScoring"] = FisherScoring,
            ["GradientAscent"] = GradientAscent,
            ["FixedGradient"] = ParseFixedGradient,
            ["CoordinateAscent"] = CoordinateAscent,
            ["GuidedNewton"] = updates => updates is [] ? GuidedNewton() : null,
            ["I"] = updates => updates is [] ? Impute : null,
            ["P"] = updates => updates is [] ? Posterior : null,
            ["StochasticApproximation"] = updates => updates is [] ? StochasticApproximation() : null,
            ["AscentMonteCarlo"] = updates => updates is [] ? AscentMonteCarlo() : null,
        };
}
