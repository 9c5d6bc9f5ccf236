namespace Tidemark.Bench;

/// <summary>Events a second, taken between a run and one six times as long, which leaves out starting.</summary>
internal static class Throughput
{
    private const int StreamizEvents = 1_200_000;

    public static void Peers(Broker broker)
    {
        try
        {
            double floor = Floor(broker, Shape.Plain), streamiz = RateOf(StreamizEvents, count => RunSelf("streamiz", broker, Shape.Plain, count));
            (double tumbling, _) = Tidemark(broker, Shape.Plain);
            (double sliding, _) = Tidemark(broker, Shape.Overlapping);
            Console.WriteLine($"""
                bare reader            {floor / 1e6,5:0.00} M/s
                Streamiz, tumbling     {streamiz / 1e6,5:0.00} M/s
                Tidemark, tumbling     {tumbling / 1e6,5:0.00} M/s  {tumbling / streamiz:0.0} times Streamiz, {tumbling / floor:0.00} of the bare reader
                Tidemark, 60-fold      {sliding / 1e6,5:0.00} M/s  {sliding / tumbling:0.00} of tumbling
                """);
        }
        finally
        {
            broker.Clean();
        }
    }

    public static void Shapes(Broker broker, string[] names)
    {
        foreach (IGrouping<string, Shape> sameData in Shape.All.Where(shape => names.Length == 0 || names.Contains(shape.Name)).GroupBy(shape => shape.Data))
        {
            try
            {
                double floor = Floor(broker, sameData.First());
                foreach (Shape shape in sameData)
                {
                    (double rate, long peak) = Tidemark(broker, shape);
                    Console.WriteLine($"{shape.Name,-16} {rate / 1e6,5:0.00} M/s  bare reader {floor / 1e6,5:0.00} M/s  share {rate / floor:0.00}  peak {peak} MB");
                }
            }
            finally
            {
                broker.Clean();
            }
        }
    }

    /// <summary>From the worker's start until the results of every event are committed.</summary>
    public static (double Seconds, long PeakMegabytes) RunJob(Broker broker, Shape shape, string topic, long events)
    {
        string output = broker.Create(1);
        using var worker = Contender.Tidemark(broker.Servers, shape.Job(topic, output), "run");
        TopicReader.AwaitResults(broker.Servers, output, events * shape.WindowsPerEvent);
        return (worker.Seconds, worker.PeakMegabytes);
    }

    // The median of three, since it varies more than anything else here.
    private static double Floor(Broker broker, Shape shape) =>
        Enumerable.Range(0, 3).Select(_ => RateOf(shape.Events, count => RunSelf("bare-reader", broker, shape, count))).Order().ElementAt(1);

    private static (double Rate, long PeakMegabytes) Tidemark(Broker broker, Shape shape)
    {
        long peak = 0;
        double rate = RateOf(shape.Events, count =>
        {
            (double seconds, peak) = RunJob(broker, shape, broker.TopicOf(shape, count), count);
            return seconds;
        });
        return (rate, peak);
    }

    private static double RunSelf(string command, Broker broker, Shape shape, int count)
    {
        using var process = Contender.Self(command, broker.Servers, broker.TopicOf(shape, count), $"{count}");
        return process.AwaitExit();
    }

    private static double RateOf(int events, Func<int, double> secondsFor)
    {
        double brief = secondsFor(events / 6);
        return (events - (events / 6)) / (secondsFor(events) - brief);
    }
}
