import { type DiagramFormat, diagramOf } from '../../workflows/lookups/diagram.ts';
import { type GraphRequest, pageGraph } from '../../workflows/lookups/graph.ts';
import { overviewText, treeText } from '../graph-text.ts';
import type { Handler } from '../spec.ts';

type GraphOptions = Omit<GraphRequest, 'name' | 'limit'> & { format?: DiagramFormat | 'tree' };

export const run: Handler<GraphOptions> = async ({ args, options, session, terminal: { colors } }) => {
  const { impact = false, depth, asOf, format = 'tree' } = options;
  const name = args.length > 0 ? args.join(' ') : undefined;
  const graph = await pageGraph(await session(), { name, impact, depth, asOf, limit: Infinity });
  if (format === 'tree')
    return { json: graph, text: graph.root ? treeText(colors, graph, impact) : overviewText(colors, graph) };
  const diagram = diagramOf(graph, format);
  return { json: { ...graph, diagram }, text: diagram };
};
