import { mountRoutesUnder } from '../http/route.js';

mountRoutesUnder('fanfold');
