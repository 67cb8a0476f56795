using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>
/// A linear Gaussian state-space model with k states and p columns:
/// <code>
/// xₜ₊₁ = A xₜ + wₜ,               wₜ ~ N(0, Q)
/// yₜ   = C xₜ + d + B uₜ + εₜ,    εₜ ~ N(0, R)
/// </code>
/// </summary>
/// <param name="Transition">A, which is k × k.</param>
/// <param name="Observation">C, which is p × k.</param>
/// <param name="StateCovariance">Q, which may be singular.</param>
/// <param name="NoiseCovariance">R, which may be singular.</param>
/// <param name="Offset">d.</param>
public sealed record StateSpaceParameters(
    RealMatrix Transition,
    RealMatrix Observation,
    RealMatrix StateCovariance,
    RealMatrix NoiseCovariance,
    RealVector Offset
)
{
    /// <summary>A.</summary>
    public RealMatrix Transition
    {
        get;
        init => field = Shaped(value, States, States, nameof(Transition));
    } = Shaped(Transition, Observation.ColumnCount, Observation.ColumnCount, nameof(Transition));

    /// <summary>C.</summary>
    public RealMatrix Observation
    {
        get;
        init => field = Shaped(value, Offset.Count, States, nameof(Observation));
    } = Shaped(Observation, Offset.Count, Observation.ColumnCount, nameof(Observation));

    /// <summary>Q.</summary>
    public RealMatrix StateCovariance
    {
        get;
        init => field = CheckedCovariance(value, States, nameof(StateCovariance));
    } = CheckedCovariance(StateCovariance, Observation.ColumnCount, nameof(StateCovariance));

    /// <summary>R.</summary>
    public RealMatrix NoiseCovariance
    {
        get;
        init => field = CheckedCovariance(value, Offset.Count, nameof(NoiseCovariance));
    } = CheckedCovariance(NoiseCovariance, Offset.Count, nameof(NoiseCovariance));

    /// <summary>d.</summary>
    public RealVector Offset
    {
        get;
        init => field = Sized(Formulas.Finite(value, nameof(Offset)), value.Count, field.Count, nameof(Offset));
    } = Formulas.Finite(Offset, nameof(Offset));

    /// <summary>
    /// A distribution of each series' first state, which a fit never changes. With none, the start is stationary if
    /// <see cref="IsStationary"/> says so. Otherwise it is diffuse: nothing is known of the first state.
    /// </summary>
    public NormalParameters? Initial
    {
        get;
        init => field = Sized(value, value?.Mean.Count, States, nameof(Initial));
    }

    /// <summary>
    /// Whether a series begins as if it had always been running, unless <see cref="Initial"/> is given.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsStationary { get; init; }

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    public ValueList<string>? Columns
    {
        get;
        init => field = Sized(value, value?.Count, Offset.Count, nameof(Columns));
    }

    /// <summary>B, with a row for each column and a column for each predictor; null without predictors.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public RealMatrix? Beta
    {
        get;
        init => field = value is null ? null : Shaped(value, Offset.Count, value.ColumnCount, nameof(Beta));
    }

    /// <summary>The names by which the predictors u are found among a table's columns.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ValueList<string>? Predictors { get; init; }

    internal int States => Transition.RowCount;

    internal bool StartsStationary => IsStationary && Initial is null;

    private static T Sized<T>(T value, int? size, int expected, string name) =>
        size is null || size == expected
            ? value
            : throw new ArgumentException($"It has {size} entries, not {expected}.", name);

    private static RealMatrix Shaped(RealMatrix matrix, int rows, int columns, string name)
    {
        if (rows * columns == 0)
            throw new ArgumentException("A model needs at least one state and one column.", name);
        if (matrix.RowCount != rows || matrix.ColumnCount != columns)
            throw new ArgumentException(
                $"It is {matrix.RowCount} × {matrix.ColumnCount}, not {rows} × {columns}.",
                name
            );

        Formulas.Finite(RealVector.Of(matrix.AsSpan()), name);
        return matrix;
    }

    private static RealMatrix CheckedCovariance(RealMatrix matrix, int size, string name) =>
        Semidefinite.Holds(Shaped(matrix, size, size, name))
            ? matrix
            : throw new ArgumentException($"{matrix} is not symmetric and positive semidefinite.", name);
}
