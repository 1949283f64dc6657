export { gather } from "./gather";
