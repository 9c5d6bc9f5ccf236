using Tidemark.Jobs;

namespace Tidemark.Aggregates;

/// <summary>The built-in aggregates, by name.</summary>
internal static class AggregateCatalog
{
    private const string Percentile = "approx_percentile";

    public static IReadOnlyList<string> Names { get; } =
        ["count", "sum", "min", "max", "avg", "stddev_pop", "stddev_samp", "first", "last", Percentile, "approx_count_distinct"];

    /// <param name="name">One of <see cref="Names"/>, in any case.</param>
    /// <param name="distinct">Whether equal values count once.</param>
    /// <param name="parameter">The second argument, which only <c>approx_percentile</c> has.</param>
    /// <param name="isUntyped">Whether the argument has no declared type, as a field in settings has none.</param>
    /// <exception cref="ArgumentException">There is no such aggregate. The message is for users.</exception>
    public static AggregateFunction Create(string name, bool distinct = false, double? parameter = null, bool isUntyped = false)
    {
        string known = name.ToLowerInvariant();
        AggregateFunction function = known switch
        {
            "count" => new CountFunction(),
            "sum" => new SumFunction(),
            "min" or "max" => new ExtremeFunction(highest: known == "max", isUntyped),
            "avg" => new AverageFunction(),
            "stddev_pop" or "stddev_samp" => new DeviationFunction(ofSample: known == "stddev_samp"),
            "first" or "last" => new EdgeFunction(last: known == "last"),
            "approx_count_distinct" => new ApproxDistinctFunction(),
            Percentile => parameter is >= 0 and <= 1
                ? new PercentileFunction(parameter.Value)
                : throw new ArgumentException($"{Percentile} needs a second argument from 0 to 1, as in {Percentile}(x, 0.95)"),
            _ => throw new ArgumentException($"'{name}' is not an aggregate; did you mean {NearestName.Among(name, Names)}?"),
        };
        if (parameter is not null && known != Percentile)
        {
            throw new ArgumentException($"{known} takes one argument");
        }

        return function switch
        {
            _ when !distinct => function,
            ExtremeFunction or ApproxDistinctFunction => function,
            EdgeFunction => throw new ArgumentException($"{known} picks one event, so DISTINCT has no meaning in it"),
            _ => new DistinctFunction(function),
        };
    }
}
